-- lua: 5.3+
local date = { year = 2023, month = 14, day = 30 }
os.time(date)
print(date.year, date.month, date.day, date.yday)  --> 2024	3	1	61
