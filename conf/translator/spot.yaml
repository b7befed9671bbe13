seconds: 30           # time limit
gigabytes: 2          # memory limit
