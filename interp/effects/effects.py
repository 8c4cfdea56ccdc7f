"""All the effects, on one machine."""

from interp.effects.calls import CallEffects
from interp.effects.debugging import DebugEffects
from interp.effects.objects import ObjectEffects
from interp.effects.states import StateEffects
from interp.effects.tables import TableEffects


class Effects(TableEffects, CallEffects, ObjectEffects, DebugEffects, StateEffects):
    pass
