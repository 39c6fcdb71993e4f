# A made-up network on real towns, with every rule of a real network. docs/planning.md plans it.
name: norway
wavelengths: 8
grid: {first_thz: 193.1, spacing_ghz: 100}
duplex: true
reach_km: 1500
nodes:
  - {name: Oslo, lon: 10.75, lat: 59.91}
  - {name: Kristiansand, lon: 8.00, lat: 58.15}
  - {name: Stavanger, lon: 5.73, lat: 58.97}
  - {name: Bergen, lon: 5.32, lat: 60.39}
  - {name: Molde, lon: 7.16, lat: 62.74}
  - {name: Hamar, lon: 11.07, lat: 60.79}
  - {name: Trondheim, lon: 10.40, lat: 63.43}
  - {name: Mosjøen, lon: 13.19, lat: 65.84}
  - {name: Narvik, lon: 17.43, lat: 68.44}
links:
  - {from: Oslo, to: Kristiansand, km: 320}
  - {from: Kristiansand, to: Stavanger, km: 230}
  - {from: Stavanger, to: Bergen, km: 210}
  - {from: Oslo, to: Bergen, km: 480, unavailable: [7-8]}  # leased to another operator
  - {from: Bergen, to: Molde, km: 450}
  - {from: Molde, to: Trondheim, km: 220}
  - {from: Oslo, to: Hamar, km: 130}
  - {from: Hamar, to: Trondheim, km: 400}
  - {id: road, from: Trondheim, to: Mosjøen, km: 390, risks: [bridge]}  # both cross one bridge
  - {id: rail, from: Trondheim, to: Mosjøen, km: 410, risks: [bridge]}
  - {from: Mosjøen, to: Narvik, km: 620}
switching:
  Bergen:  # light from Stavanger cannot go on to Molde
    connections:
      - [Oslo, Stavanger]
      - [Oslo, Molde]
lit:
  - {from: Oslo, to: Trondheim, wavelength: 1, links: [Oslo-Hamar, Hamar-Trondheim]}
  - {from: Oslo, to: Bergen, wavelength: 2, links: [Oslo-Bergen]}
demands:
  - {from: Oslo, to: Bergen, count: 2, protected: true}
  - {from: Oslo, to: Trondheim, count: 1, protected: true}
  - [Oslo, Stavanger, 2]
  - [Bergen, Trondheim, 2]
  - [Oslo, Mosjøen, 2]
  - [Trondheim, Narvik, 1]
