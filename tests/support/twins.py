"""A second process under an id that a simulated fleet already has."""

from covey.agent.node import Node

from support.simulated import give

STEP = 0.02  # seconds


class Twin:
    """It hears all that the original does. Over sockets it is heard only by those who dial its address."""

    def __init__(self, simulation, number, *, is_heard=True):
        self.node = Node(simulation.config, number, 1 << 16, simulation.now, coordinated=True)
        self.on_ending = lambda ending: None
        self._simulation, self._number, self._is_heard, self._is_running = simulation, number, is_heard, True
        self._neighbours = simulation.config.neighbours[number]
        self._on_message, simulation.on_message = simulation.on_message, self._overhear
        self._step()

    def _overhear(self, message, data):
        self._on_message(message, data)
        if self._is_running and message.sender in self._neighbours:
            self.node.hear(data, self._simulation.now)

    def _step(self):
        simulation = self._simulation
        if not self._is_running:
            return
        output = self.node.tick(simulation.now)
        for neighbour in self._neighbours if self._is_heard else ():
            for data in output.broadcasts:
                give(simulation, neighbour, data)
        if self.node.ending:
            self.stop()
            self.on_ending(self.node.ending)
        simulation.at(simulation.now + STEP, self._step)

    def stop(self):
        self._is_running = False

    def replace_the_original(self):
        """Kill that, and go on in its place."""
        self.stop()
        self._simulation.nodes[self._number] = self.node
        self._simulation.resume(self._number)
