project: ltlarena
entity: null
mode: null            # online or offline; null: online if you are logged in
tags: []
