"""The page that `orientnet view` writes and `orientnet live` serves.

`span` picks a log's updates, `story` turns records into the page's data, `content` does so for a
log, and `page` puts the data in one file with the styles and scripts that stand beside it.
"""
