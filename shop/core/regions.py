"""The districts of Bangladesh and the states of India. Addresses store the English name."""

from functools import cache

from shop.core.text import search_key

# In English, in the country's language, and then other ways in which people write it.
_DISTRICTS = """
Bagerhat, বাগেরহাট
Bandarban, বান্দরবান
Barguna, বরগুনা
Barishal, বরিশাল, Barisal
Bhola, ভোলা
Bogura, বগুড়া, Bogra
Brahmanbaria, ব্রাহ্মণবাড়িয়া
Chandpur, চাঁদপুর
Chapai Nawabganj, চাঁপাইনবাবগঞ্জ, Nawabganj
Chattogram, চট্টগ্রাম, Chittagong
Chuadanga, চুয়াডাঙ্গা
Cox's Bazar, কক্সবাজার
Cumilla, কুমিল্লা, Comilla
Dhaka, ঢাকা, Dacca
Dinajpur, দিনাজপুর
Faridpur, ফরিদপুর
Feni, ফেনী
Gaibandha, গাইবান্ধা
Gazipur, গাজীপুর
Gopalganj, গোপালগঞ্জ
Habiganj, হবিগঞ্জ
Jamalpur, জামালপুর
Jashore, যশোর, Jessore
Jhalakathi, ঝালকাঠি, Jhalokati
Jhenaidah, ঝিনাইদহ
Joypurhat, জয়পুরহাট
Khagrachhari, খাগড়াছড়ি, Khagrachari
Khulna, খুলনা
Kishoreganj, কিশোরগঞ্জ
Kurigram, কুড়িগ্রাম
Kushtia, কুষ্টিয়া
Lakshmipur, লক্ষ্মীপুর, Laxmipur
Lalmonirhat, লালমনিরহাট
Madaripur, মাদারীপুর
Magura, মাগুরা
Manikganj, মানিকগঞ্জ
Meherpur, মেহেরপুর
Moulvibazar, মৌলভীবাজার, Maulvibazar
Munshiganj, মুন্সীগঞ্জ
Mymensingh, ময়মনসিংহ
Naogaon, নওগাঁ
Narail, নড়াইল
Narayanganj, নারায়ণগঞ্জ
Narsingdi, নরসিংদী
Natore, নাটোর
Netrakona, নেত্রকোণা, Netrokona
Nilphamari, নীলফামারী
Noakhali, নোয়াখালী
Pabna, পাবনা
Panchagarh, পঞ্চগড়
Patuakhali, পটুয়াখালী
Pirojpur, পিরোজপুর
Rajbari, রাজবাড়ী
Rajshahi, রাজশাহী
Rangamati, রাঙ্গামাটি
Rangpur, রংপুর
Satkhira, সাতক্ষীরা
Shariatpur, শরীয়তপুর
Sherpur, শেরপুর
Sirajganj, সিরাজগঞ্জ
Sunamganj, সুনামগঞ্জ
Sylhet, সিলেট
Tangail, টাঙ্গাইল
Thakurgaon, ঠাকুরগাঁও
"""
_STATES = """
Andaman and Nicobar Islands, अंडमान और निकोबार द्वीपसमूह, AN
Andhra Pradesh, आंध्र प्रदेश, AP
Arunachal Pradesh, अरुणाचल प्रदेश, AR
Assam, असम, AS
Bihar, बिहार, BR
Chandigarh, चंडीगढ़, CH
Chhattisgarh, छत्तीसगढ़, CG, CT
Dadra and Nagar Haveli and Daman and Diu, दादरा और नगर हवेली और दमन और दीव, DH
Delhi, दिल्ली, DL, New Delhi
Goa, गोवा, GA
Gujarat, गुजरात, GJ
Haryana, हरियाणा, HR
Himachal Pradesh, हिमाचल प्रदेश, HP
Jammu and Kashmir, जम्मू और कश्मीर, JK
Jharkhand, झारखंड, JH
Karnataka, कर्नाटक, KA
Kerala, केरल, KL
Ladakh, लद्दाख, LA
Lakshadweep, लक्षद्वीप, LD
Madhya Pradesh, मध्य प्रदेश, MP
Maharashtra, महाराष्ट्र, MH
Manipur, मणिपुर, MN
Meghalaya, मेघालय, ML
Mizoram, मिज़ोरम, MZ
Nagaland, नागालैंड, NL
Odisha, ओडिशा, OD, OR, Orissa
Puducherry, पुदुचेरी, PY, Pondicherry
Punjab, पंजाब, PB
Rajasthan, राजस्थान, RJ
Sikkim, सिक्किम, SK
Tamil Nadu, तमिलनाडु, TN
Telangana, तेलंगाना, TS, TG
Tripura, त्रिपुरा, TR
Uttar Pradesh, उत्तर प्रदेश, UP
Uttarakhand, उत्तराखंड, UK, UT
West Bengal, पश्चिम बंगाल, WB
"""
_TABLES = {"BD": _DISTRICTS, "IN": _STATES}
_LOCAL_LANGUAGE = {"BD": "bn", "IN": "hi"}


@cache
def region_names(country: str, language: str = "en") -> dict[str, str]:
    """What that language calls each, by its English name, in its own alphabet's order."""
    column = int(_LOCAL_LANGUAGE.get(country) == language)
    return dict(sorted(((row[0], row[column]) for row in _rows(country)), key=lambda pair: pair[1]))


def find_region(country: str, typed: str) -> str:
    """The English name, or nothing."""
    return _spellings(country).get(_key(typed), "") if typed else ""


def _rows(country: str) -> list[list[str]]:
    return [row.split(", ") for row in _TABLES.get(country, "").strip().splitlines()]


@cache
def _spellings(country: str) -> dict[str, str]:
    return {_key(name): row[0] for row in _rows(country) for name in row}


def _key(name: str) -> str:
    return "".join(search_key(name).replace("&", "and").replace("'", "").replace("’", "").split())
