"""The project: a document of data sets and models, and its file."""
