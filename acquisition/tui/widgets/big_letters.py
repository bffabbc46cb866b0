"""The words of a verdict in large letters, drawn in half cells."""

# Fourteen dots high. Latin letters are drawn at half that size and doubled.
_HAN = {
    "合": """
        .......#.......
        ......###......
        .....##.##.....
        ....##...##....
        ..###.....###..
        ###.........###
        ....#######....
        ...............
        ...............
        ..###########..
        ..##.......##..
        ..##.......##..
        ..###########..
        ..##.......##..""",
    "格": """
        ..##....##......
        ..##....#######.
        ..##...##....##.
        #########...##..
        ..##.##.##.##...
        ..###....###....
        .#####..##.##...
        .###.####...####
        #.##............
        #.##...########.
        ..##...##....##.
        ..##...##....##.
        ..##...########.
        ..##...##....##.""",
    "不": """
        ################
        ........##......
        .......##.......
        ......###.......
        .....####.##....
        ....##.##..##...
        ..###..##...##..
        ###....##....###
        .......##.......
        .......##.......
        .......##.......
        .......##.......
        .......##.......
        .......##.......""",
}
_LATIN = {
    "P": "####. #...# #...# ####. #.... #.... #....",
    "A": ".###. #...# #...# ##### #...# #...# #...#",
    "S": ".#### #.... #.... .###. ....# ....# ####.",
    "F": "##### #.... #.... ####. #.... #.... #....",
    "I": "### .#. .#. .#. .#. .#. ###",
    "L": "#.... #.... #.... #.... #.... #.... #####",
}
_CELLS = {"..": " ", "#.": "▀", ".#": "▄", "##": "█"}


def _scaled(dots: list[str], times: int) -> list[str]:
    return ["".join(dot * times for dot in row) for row in dots for _copy in range(times)]


def big_letters(word: str, width: int, height: int) -> list[str]:
    """As large as fits; nothing if it does not, or has a letter that is not drawn here."""
    if not word or any(letter not in _HAN and letter not in _LATIN for letter in word):
        return []
    letters = [_HAN[letter].split() if letter in _HAN else _scaled(_LATIN[letter].split(), 2) for letter in word]
    dots = ["..".join(rows) for rows in zip(*letters, strict=True)]
    dots = _scaled(dots, min(width // len(dots[0]), 2 * height // len(dots)))
    pairs = zip(dots[::2], dots[1::2], strict=True)
    return ["".join(_CELLS[upper + lower] for upper, lower in zip(*pair, strict=True)) for pair in pairs]
