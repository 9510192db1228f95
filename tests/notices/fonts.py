"""The smallest TrueType font that draws some characters, each as a triangle."""

from struct import pack


def font_with(characters):
    codes = sorted(map(ord, characters))
    name = "TestIdeographs".encode("utf-16-be")
    triangle = pack(">5hHH3B3h3hx", 1, 0, 0, 800, 800, 2, 0, 1, 1, 1, 0, 400, 400, 0, 800, -800)
    glyphs = len(codes) + 1
    groups = b"".join(pack(">3I", code, code, glyph) for glyph, code in enumerate(codes, 1))
    names = b"".join(pack(">6H", 3, 1, 0x409, which, len(name), 0) for which in (1, 6))
    box = pack(">4h", 0, 0, 800, 800)
    tables = {
        b"cmap": pack(">4HI2H3I", 0, 1, 3, 10, 12, 12, 0, 16 + len(groups), 0, len(codes)) + groups,
        b"glyf": triangle * glyphs,
        b"head": pack(">4I2H16x8s2H3h", 1 << 16, 0, 0, 0x5F0F3CF5, 0, 1000, box, 0, 8, 2, 1, 0),
        b"hhea": pack(">I3hH22xH", 1 << 16, 880, -120, 0, 1000, glyphs),
        b"hmtx": pack(">Hh", 1000, 0) * glyphs,
        b"loca": b"".join(pack(">I", n * len(triangle)) for n in range(glyphs + 1)),
        b"maxp": pack(">I3H22x", 1 << 16, glyphs, 3, 1),
        b"name": pack(">3H", 0, 2, 30) + names + name,
        b"post": pack(">I28x", 3 << 16),
    }  # fmt: skip
    index, body = pack(">I4H", 1 << 16, len(tables), 128, 3, 16), b""
    for tag, table in tables.items():
        index += tag + pack(">3I", 0, 12 + 16 * len(tables) + len(body), len(table))
        body += table + b"\0" * (-len(table) % 4)
    return index + body
