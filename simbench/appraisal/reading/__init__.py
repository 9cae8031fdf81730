"""The first step: from the user's files to checked tables, their surveys, and the methods to run."""
