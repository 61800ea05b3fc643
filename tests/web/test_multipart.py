def test_a_field_is_read_whole_wherever_a_read_of_the_form_ends(install):
    def part(name, value):
        return f'--edge\r\nContent-Disposition: form-data; name="{name}"\r\n\r\n{value}\r\n'

    for length in range(65_350, 65_500):
        fields = {"padding": "x" * length, "sku": "", "price": "7"}
        body = "".join(part(*each) for each in fields.items()) + "--edge--\r\n"
        kind = "multipart/form-data; boundary=edge"
        request = install.app.request_class.from_values(method="POST", data=body, content_type=kind)
        assert request.form.to_dict() == fields, length
