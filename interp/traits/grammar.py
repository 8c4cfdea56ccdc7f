"""How the versions differ in the lexer, the parser and the resolver."""

from interp.traits import Traits


class GrammarTraits(Traits):
    pass
