document.title = "Oink";
