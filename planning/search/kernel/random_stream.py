"""Random numbers that are the same in C and in Python."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import Int


@cython.final
@cython.cclass
class RandomStream:
    """Lehmer's generator (MINSTD), whose products fit in 64 bits."""

    state: Int

    def __init__(self, seed: int) -> None:
        self.state = seed % 2147483646 + 1

    @cython.cfunc
    @cython.inline
    def fraction(self) -> float:
        """Strictly between 0 and 1."""
        self.state = self.state * 48271 % 2147483647
        return self.state * 4.656612873077393e-10

    @cython.cfunc
    @cython.inline
    def below(self, bound: Int) -> Int:
        self.state = self.state * 48271 % 2147483647
        return self.state * bound >> 31
