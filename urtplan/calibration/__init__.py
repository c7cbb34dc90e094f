"""What do the counts at the metro's gates say about the walk and the loads?"""
