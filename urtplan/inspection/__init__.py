"""How were the files of a hub read?"""
