"""Starting points for the requests of local SMS providers."""

from shop.shops.texting import Sending, SmsRoute, Texting

PRESETS = {
    "Alpha SMS": Texting(
        SmsRoute.HTTP,
        "https://api.sms.net.bd/sendsms",
        fields='{"api_key": "{secret}", "to": "{digits}", "msg": "{text}"}',
        good_answer="error=0",
    ),
    "SSL Wireless": Texting(
        SmsRoute.HTTP,
        "https://smsplus.sslwireless.com/api/v3/send-sms",
        sending=Sending.JSON,
        fields='{"api_token": "{secret}", "sid": "{sender}", "msisdn": "{digits}", '
        '"sms": "{text}", "csms_id": "{id}"}',
        good_answer="status=SUCCESS, smsinfo.0.sms_status=SUCCESS",
    ),
    "MSG91": Texting(
        SmsRoute.HTTP,
        "https://control.msg91.com/api/v5/flow",
        sending=Sending.JSON,
        fields='{"template_id": "{sender}", '
        '"recipients": [{"mobiles": "{digits}", "otp": "{code}"}]}',
        headers='{"authkey": "{secret}"}',
        good_answer="type=success",
    ),
    "Fast2SMS": Texting(
        SmsRoute.HTTP,
        "https://www.fast2sms.com/dev/bulkV2",
        fields='{"route": "otp", "variables_values": "{code}", "numbers": "{subscriber}"}',
        headers='{"authorization": "{secret}"}',
        good_answer="return=true",
    ),
}
