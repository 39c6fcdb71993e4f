# Every spelling of format 1.
format: 1
name: campus
wavelengths: 2
nodes:
  - Oslo
  - {name: Bergen, lon: 5.32, lat: 60.39}
  - Bodø
  - NO
links:
  - [Oslo, Bergen]
  - {id: coast, from: Bergen, to: Bodø, km: 820}
  - {id: inland, from: Bergen, to: Bodø}
  - {from: Bodø, to: NO, directed: true}
switching:
  Bergen:
    budget: 4
    connections:
      - [Oslo, coast]
      - {from: Oslo, to: inland, directed: true}
demands:
  - [Oslo, Bodø, 3]
  - {from: Bodø, to: Oslo, count: 2}
  - [Bergen, NO, 1]
  - [NO, Oslo, 1]
