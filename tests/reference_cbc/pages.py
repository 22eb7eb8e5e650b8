"""Text as CB data (TS 23.041 9.4.2.2.5, TS 23.038)."""
import string

ESCAPE, CR = 0x1B, 0x0D
GSM = ("@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ !\"#¤%&'()*+,-./" + string.digits + ":;<=>?¡"
       + string.ascii_uppercase + "ÄÖÑÜ§¿" + string.ascii_lowercase + "äöñüà")
EXTENSION = {"^": 0x14, "{": 0x28, "}": 0x29, "\\": 0x2F, "[": 0x3C, "~": 0x3D, "]": 0x3E,
             "|": 0x40, "€": 0x65}
LANGUAGES = {name: dcs for dcs, name in enumerate(
    "de en it fr es nl sv da pt fi no el tr hu pl".split())} | {"cs": 0x20, "is": 0x24}
PAGE_OCTETS, PAGE_SEPTETS, PAGES_MAX = 82, 93, 15


class TooLong(Exception):
    pass


def pack(septets):
    number = sum(septet << 7 * place for place, septet in enumerate(septets))
    return number.to_bytes((7 * len(septets) + 7) // 8, "little")


def pieces(sequence, size):
    return [sequence[at:at + size] for at in range(0, len(sequence), size)]


def septets_of(character, has):
    if character in EXTENSION:
        return [EXTENSION[character]] if has("escape_left_out") else [ESCAPE, EXTENSION[character]]
    if has("ascii_as_gsm") and character.isascii():
        return [ord(character)]
    return [GSM.index(character)]


def gsm_pages(text, prefix, has):
    """Each page with the number of its octets that hold text."""
    characters = [septets_of(character, has) for character in text]
    if has("packed_across_pages") and len(text) > PAGE_SEPTETS:
        return [(octets.ljust(PAGE_OCTETS, b"\0"), len(octets))
                for octets in pieces(pack(sum(characters, [])), PAGE_OCTETS)]
    if has("escape_split"):
        characters = [[septet] for septets in characters for septet in septets]
    pages = [list(prefix)]
    for septets in characters:
        if len(pages[-1]) + len(septets) > PAGE_SEPTETS:
            pages.append([] if has("language_on_one_page") else list(prefix))
        pages[-1] += septets
    if has("last_septet_lost"):
        pages = [page[:PAGE_SEPTETS - 1] for page in pages]
    padding = 0 if has("zero_padding") else CR
    return [(pack(page + [padding] * (PAGE_SEPTETS - len(page))), len(pack(page)))
            for page in pages]


def ucs2_pages(text, prefix, has):
    if has("ucs2_without_pages"):
        return []
    room = PAGE_OCTETS - len(prefix)
    pages = [prefix + piece for piece in pieces(text.encode("utf-16-be"), room)]
    if has("language_on_one_page"):
        pages = pieces(prefix + text.encode("utf-16-be"), PAGE_OCTETS)
    return [(page + b"\0\r" * ((PAGE_OCTETS - len(page)) // 2), len(page)) for page in pages]


def encode(text, language, has):
    """The Data Coding Scheme and the CB data."""
    if has("language_ignored"):
        language = None
    letters = [GSM.index(letter) for letter in language or ""]
    if not set(text) <= set(GSM) | set(EXTENSION):
        dcs, pages = 0x11 if language else 0x48, ucs2_pages(text, pack(letters), has)
    elif language and language not in LANGUAGES:
        dcs, pages = 0x10, gsm_pages(text, letters + [CR], has)
    else:
        dcs, pages = LANGUAGES.get(language, 0x0F), gsm_pages(text, [], has)
    if has("fourteen_pages"):
        pages = pages[:PAGES_MAX - 1]
    if has("long_text_cut"):
        pages = pages[:PAGES_MAX]
    if len(pages) > PAGES_MAX:
        raise TooLong(f"the text needs {len(pages)} pages")
    return dcs, bytes([len(pages)]) + b"".join(page + bytes([used]) for page, used in pages)
