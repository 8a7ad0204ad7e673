"""Tables, which do not say how they are to be read.

`rows` splits lines into cells and `sample` finds the header above the first of them. `readings`
lists what the rows may mean and chooses. `table`, `matrix` or `adjlist` then reads them all.
"""
