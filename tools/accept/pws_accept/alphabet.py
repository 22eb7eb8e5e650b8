"""The characters of the GSM 7-bit default alphabet (TS 23.038 6.2.1), without its controls."""
import string

BASIC = (string.ascii_letters + string.digits + " !\"#$%&'()*+,-./:;<=>?@_"
         + "¡¿£¤¥§ÄÅÆÇÉÑÖØÜßàäåæèéìñòöøùüΓΔΘΛΞΠΣΦΨΩ")
EXTENSION = "[\\]^{|}~€"  # each takes two septets, of which the first is an escape

# TS 23.041 9.3.19, 9.3.4
PAGE_SEPTETS = 93
PAGE_UCS2_CHARACTERS = 41
PAGES_MAX = 15


def is_gsm(text: str) -> bool:
    return set(text) <= set(BASIC + EXTENSION + "\r\n")
