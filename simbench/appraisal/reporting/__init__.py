"""The last step: the findings in sentences, a picture and a page."""
