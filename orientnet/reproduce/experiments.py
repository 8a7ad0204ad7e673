"""Everything that `orientnet reproduce` runs."""

from orientnet.reproduce import anti_reset, applications, beyond, blowup, flipping_game

EXPERIMENTS = (
    *anti_reset.EXPERIMENTS,
    *blowup.EXPERIMENTS,
    *applications.EXPERIMENTS,
    *flipping_game.EXPERIMENTS,
    *beyond.EXPERIMENTS,
)
