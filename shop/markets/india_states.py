"""The states by their GST codes."""

import re

STATES = {
    "01": "Jammu and Kashmir",
    "02": "Himachal Pradesh",
    "03": "Punjab",
    "04": "Chandigarh",
    "05": "Uttarakhand",
    "06": "Haryana",
    "07": "Delhi",
    "08": "Rajasthan",
    "09": "Uttar Pradesh",
    "10": "Bihar",
    "11": "Sikkim",
    "12": "Arunachal Pradesh",
    "13": "Nagaland",
    "14": "Manipur",
    "15": "Mizoram",
    "16": "Tripura",
    "17": "Meghalaya",
    "18": "Assam",
    "19": "West Bengal",
    "20": "Jharkhand",
    "21": "Odisha",
    "22": "Chhattisgarh",
    "23": "Madhya Pradesh",
    "24": "Gujarat",
    "26": "Dadra and Nagar Haveli and Daman and Diu",
    "27": "Maharashtra",
    "29": "Karnataka",
    "30": "Goa",
    "31": "Lakshadweep",
    "32": "Kerala",
    "33": "Tamil Nadu",
    "34": "Puducherry",
    "35": "Andaman and Nicobar Islands",
    "36": "Telangana",
    "37": "Andhra Pradesh",
    "38": "Ladakh",
}
WITHOUT_LEGISLATURE = frozenset({"04", "26", "31", "35", "38"})

# How the PIN codes of a state start. Ranges that two states share are left out.
_PINS = {
    "01": "18|19[0-3]",
    "02": "17",
    "03": "14[1-9]|15",
    "06": "12|13",
    "07": "11",
    "08": "3[0-4]",
    "09": "2[0-3]|2[578]",
    "10": "80|8[45]",
    "18": "78",
    "19": "7[0-2]|73[1-6]|74[1-3]",
    "20": "83",
    "21": "7[5-7]",
    "22": "49",
    "23": "4[5-8]",
    "24": "36[013-5]|3[78]|39[0-5]",
    "27": "40[0-2]|4[1-4]",
    "29": "5[6-9]",
    "30": "403",
    "32": "67[0-289]|68(?!255)|69",
    "33": "60[0-4]|6[1-4]",
    "36": "50",
    "37": "5[12]|53[0-245]",
}


def state_of_pin(pin: str) -> str:
    """For an address that names no state. Empty when the code does not settle it."""
    is_whole = re.fullmatch("[0-9]{6}", pin)
    return next((STATES[c] for c, start in _PINS.items() if is_whole and re.match(start, pin)), "")
