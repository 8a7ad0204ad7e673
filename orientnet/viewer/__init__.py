"""The page that `orientnet view` writes: `span` picks the updates, `content` reads them, and
`page` puts them in one file with the styles and scripts that stand beside it."""
