"""The demo merchants' own words in other languages. They are model-translated."""

from shop.catalog.translating import Translation, save_translations

_NO_MONEY = {
    "This is a demo. Send no money: type any transaction id.": (
        "এটি একটি ডেমো। টাকা পাঠাবেন না: যেকোনো ট্রানজ্যাকশন আইডি লিখুন।"
    )
}
POCKET_IN_BENGALI = _NO_MONEY | {
    "Know where every taka goes.": "প্রতিটি টাকার হিসাব রাখুন।",
    "Free Plan": "ফ্রি প্ল্যান",
    "The basics, for as long as you like": "দরকারি সুবিধাগুলো, যতদিন খুশি",
    "5 categories": "৫টি ক্যাটাগরি",
    "2 budgets": "২টি বাজেট",
    "100 transactions a month": "মাসে ১০০টি লেনদেন",
    "Premium Plan": "প্রিমিয়াম প্ল্যান",
    "Full access to all features": "সব সুবিধা একসাথে",
    "Popular": "জনপ্রিয়",
    "50 categories": "৫০টি ক্যাটাগরি",
    "20 budgets": "২০টি বাজেট",
    "Unlimited transactions": "যত খুশি লেনদেন",
}
BAZAAR_IN_BENGALI = _NO_MONEY | {
    "Local clothes, at your door.": "দেশি পোশাক, আপনার দরজায়।",
    "Home delivery": "হোম ডেলিভারি",
    "1 to 2 days": "১ থেকে ২ দিন",
    "2 to 4 days": "২ থেকে ৪ দিন",
    "Clothes": "পোশাক",
    "Accessories": "অনুষঙ্গ",
    "Colour": "রং",
    "Blue": "নীল",
    "Green": "সবুজ",
    "Black": "কালো",
    "Size": "সাইজ",
    "Canvas Tote": "ক্যানভাসের ব্যাগ",
    "Heavy cotton, with room for a day's shopping.": "মোটা সুতি কাপড়ের, এক দিনের বাজার ধরে যায়।",
    "Cotton T-shirt": "সুতির টি-শার্ট",
    "Soft combed cotton, in three sizes and three colours.": "নরম সুতি, তিন সাইজে ও তিন রঙে।",
    "<p>Knitted and sewn in Narayanganj.</p><ul><li>Regular fit</li><li>Wash cold</li></ul>": (
        "নারায়ণগঞ্জে বোনা ও সেলাই করা।\n\n- রেগুলার ফিট\n- ঠান্ডা পানিতে ধোবেন"
    ),
    "Cotton Panjabi": "সুতির পাঞ্জাবি",
    "Hand-finished at the collar.": "কলারে হাতের কাজ।",
    "Handloom Scarf": "তাঁতের ওড়না",
    "Woven in Tangail.": "টাঙ্গাইলে বোনা।",
}
TIFFIN_IN_HINDI = {
    "Weekly Starter": "साप्ताहिक स्टार्टर",
    "A week of lunches, to try us out": "आज़माने के लिए एक हफ़्ते का लंच",
    "Best value": "सबसे किफ़ायती",
    "7 meal vouchers": "7 मील वाउचर",
    "Use any kitchen": "किसी भी रसोई से मँगाएँ",
    "No delivery charges": "कोई डिलीवरी शुल्क नहीं",
    "Monthly Pro": "मासिक प्रो",
    "Lunch and dinner, all month": "पूरे महीने लंच और डिनर",
    "Popular": "लोकप्रिय",
    "60 meal vouchers": "60 मील वाउचर",
    "2 meals per day": "रोज़ 2 भोजन",
    "Premium kitchen access": "प्रीमियम रसोइयों की सुविधा",
    "Priority support": "सहायता में प्राथमिकता",
    "Family Pack": "फ़ैमिली पैक",
    "Enough to share around the table": "पूरे परिवार के लिए भरपूर",
    "Family": "परिवार",
    "120 meal vouchers": "120 मील वाउचर",
    "4 meals per day": "रोज़ 4 भोजन",
    "Share with family": "परिवार के साथ बाँटें",
    "All kitchen access": "सभी रसोइयों की सुविधा",
}


def translate(language: str, texts: dict[str, str]) -> None:
    save_translations(language, [Translation(*pair) for pair in texts.items()], by=None)
