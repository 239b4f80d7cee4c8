"""The evacuation examples in appendix C of Olsson (1999), Tolerable Fire Risk Criteria for Hospitals."""

from surrogates.evacuation import assisted_time, people_caught, queuing_time, walking_time

# C-1: a ward by day. Detection takes 90 s and reaction 10 s. The report has 270 s and 370 s.
travel = assisted_time(patients=36, staff=7, trip=10 + 10 + 25)
print(f"C-1: travel {travel:.0f} s, evacuation {90 + 10 + travel:.0f} s")

# C-2: the cafeteria. Detection takes 60 s and reaction 90 s. The report rounds up to 60 s and 210 s.
travel = walking_time(distance=30, speed=1.2) + queuing_time(people=100, width=3, flow=1)
print(f"C-2: travel {travel:.0f} s, evacuation {60 + 90 + travel:.0f} s")

# C-3: half a ward at night, with 30 s lost to a wrong response. The report has 165 s, 260 s, -125 s and 14 people.
travel = assisted_time(patients=18, staff=6, trip=10 + 20 + 25)
evacuation = 55 + 10 + 30 + travel
margin = 135 - evacuation
caught = people_caught(margin, people=18, duration=travel)
print(f"C-3: travel {travel:.0f} s, evacuation {evacuation:.0f} s, margin {margin:.0f} s, {caught:.0f} people caught")
