"""One file for each table that a survey can fill. Every module here is found and imported."""
