"""Luby's algorithm on a network that delays: first on trust, and then with a synchroniser."""

from luby import Luby
from synchroniser import Synchronised

from orientnet import Tolerates


class HastyLuby(Luby):
    tolerates = Tolerates.DELAY  # It does not.


class PatientLuby(Synchronised, Luby):
    pass
