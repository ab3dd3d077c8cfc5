"""What a study is: its file, its plain data, and the settings that it is laid out as."""
