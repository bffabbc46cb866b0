"""What a UART receives when the two ends of a line disagree, worked out bit by bit."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Line:
    baud: int
    # Data bits, parity and stop bits, such as "7E1".
    framing: str

    def character(self, byte: int) -> list[int]:
        """The levels on the wire: start bit, data from the lowest bit, parity, stop bits."""
        data = [byte >> bit & 1 for bit in range(int(self.framing[0]))]
        parity = {"N": [], "E": [sum(data) % 2], "O": [1 - sum(data) % 2]}[self.framing[1]]
        return [0, *data, *parity, *[1] * int(self.framing[2])]


def received(data: bytes, sender: Line, receiver: Line, *, checked: bool = False) -> bytes:
    """`data`, sent without pauses, as the receiver samples it.

    A PC's port passes on characters with a wrong parity or stop bit. A `checked` receiver drops them.
    """
    levels = [level for byte in data for level in sender.character(byte)]
    bit_length = sender.baud / receiver.baud
    data_bits = int(receiver.framing[0])
    # Only the first stop bit is sampled.
    sampled = 2 + data_bits + (receiver.framing[1] != "N")
    heard = bytearray()
    edge = 0
    while edge < len(levels):
        if levels[edge] or (edge and not levels[edge - 1]):
            edge += 1
            continue
        moments = [int(edge + (bit + 0.5) * bit_length) for bit in range(sampled)]
        samples = [levels[moment] if moment < len(levels) else 1 for moment in moments]
        if samples[0]:
            edge += 1
            continue
        byte = sum(level << bit for bit, level in enumerate(samples[1 : 1 + data_bits]))
        if not checked or samples == receiver.character(byte)[:sampled]:
            heard.append(byte)
        edge = moments[-1] + 1
    return bytes(heard)
