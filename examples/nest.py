"""Find a simulated bird's nest, and write a report, waypoints and a table for a survival model."""

import staymap

bird = {"simulated": staymap.simulate.season(seed=1).track}  # For your own: staymap.read("export.csv")

stays = staymap.find_stays(bird, cycle="35d")
main = stays[~stays["runner_up"]]
print(main[["lon", "lat", "start", "end", "dwell_h", "cycle"]].to_string())

staymap.report(stays, bird, "nest.html")
staymap.write(main, "nest.gpx")
staymap.write(staymap.attendance(bird, main, cycle="35d"), "attendance.csv")
