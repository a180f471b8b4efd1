"""A set of agents that is quick to add to, walk and empty."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import Int, Ints, ints


@cython.final
@cython.cclass
class AgentSet:
    members: Ints
    has: Ints
    size: Int

    def __init__(self, agents: int) -> None:
        self.members, self.has, self.size = ints([0]) * agents, ints([0]) * agents, 0

    @cython.cfunc
    @cython.inline
    def add(self, agent: Int) -> None:
        if not self.has[agent]:
            self.has[agent] = True
            self.members[self.size] = agent
            self.size += 1

    @cython.cfunc
    def clear(self) -> None:
        for index in range(self.size):
            self.has[self.members[index]] = False
        self.size = 0
