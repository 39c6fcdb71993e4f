# Made by rwa-ampl generate --level 2 --seed 0 --traffic tables --switching random
format: 1
name: nsfnet
wavelengths: 30
nodes:
  - {name: v1, lon: -122.29, lat: 47.66}
  - {name: v2, lon: -122.16, lat: 37.44}
  - {name: v3, lon: -117.24, lat: 32.89}
  - {name: v4, lon: -111.84, lat: 40.77}
  - {name: v5, lon: -105.27, lat: 39.98}
  - {name: v6, lon: -95.36, lat: 29.76}
  - {name: v7, lon: -96.7, lat: 40.82}
  - {name: v8, lon: -88.23, lat: 40.11}
  - {name: v9, lon: -80, lat: 40.44}
  - {name: v10, lon: -84.38, lat: 33.75}
  - {name: v11, lon: -83.71, lat: 42.29}
  - {name: v12, lon: -76.48, lat: 42.44}
  - {name: v13, lon: -74.65, lat: 40.35}
  - {name: v14, lon: -76.94, lat: 38.99}
links:
  - {from: v1, to: v2, km: 1136}
  - {from: v1, to: v3, km: 1696}
  - {from: v1, to: v8, km: 2830}
  - {from: v2, to: v3, km: 675}
  - {from: v2, to: v4, km: 964}
  - {from: v3, to: v6, km: 2103}
  - {from: v4, to: v5, km: 563}
  - {from: v4, to: v11, km: 2337}
  - {from: v5, to: v6, km: 1450}
  - {from: v5, to: v7, km: 731}
  - {from: v6, to: v10, km: 1128}
  - {from: v6, to: v14, km: 1972}
  - {from: v7, to: v8, km: 721}
  - {from: v8, to: v9, km: 699}
  - {from: v9, to: v10, km: 839}
  - {from: v9, to: v12, km: 368}
  - {from: v9, to: v13, km: 453}
  - {from: v11, to: v12, km: 594}
  - {from: v11, to: v13, km: 786}
  - {from: v12, to: v14, km: 386}
  - {from: v13, to: v14, km: 248}
switching:
  v1:
    budget: 4
    connections:
      - [v2, v8]
      - [v3, v8]
  v2:
    budget: 4
    connections:
      - [v1, v3]
      - [v1, v4]
  v3:
    budget: 4
    connections:
      - [v1, v6]
      - [v2, v6]
  v4:
    budget: 4
    connections:
      - [v2, v11]
      - [v5, v11]
  v5:
    budget: 4
    connections:
      - [v4, v6]
      - [v6, v7]
  v6:
    budget: 6
    connections:
      - [v3, v14]
      - [v5, v10]
      - [v10, v14]
  v7:
    budget: 2
    connections:
      - [v5, v8]
  v8:
    budget: 4
    connections:
      - [v1, v7]
      - [v1, v9]
  v9:
    budget: 6
    connections:
      - [v8, v13]
      - [v10, v13]
      - [v12, v13]
  v10:
    budget: 2
    connections:
      - [v6, v9]
  v11:
    budget: 4
    connections:
      - [v4, v12]
      - [v4, v13]
  v12:
    budget: 4
    connections:
      - [v9, v11]
      - [v11, v14]
  v13:
    budget: 4
    connections:
      - [v9, v11]
      - [v11, v14]
  v14:
    budget: 4
    connections:
      - [v6, v13]
      - [v12, v13]
demands:
  - [v1, v2, 6]
  - [v1, v3, 7]
  - [v1, v4, 4]
  - [v1, v5, 12]
  - [v1, v6, 7]
  - [v1, v7, 7]
  - [v1, v8, 7]
  - [v1, v9, 6]
  - [v1, v10, 9]
  - [v1, v11, 7]
  - [v1, v12, 8]
  - [v1, v13, 4]
  - [v1, v14, 1]
  - [v2, v1, 7]
  - [v2, v3, 6]
  - [v2, v4, 8]
  - [v2, v5, 4]
  - [v2, v6, 4]
  - [v2, v7, 8]
  - [v2, v8, 6]
  - [v2, v9, 6]
  - [v2, v10, 5]
  - [v2, v11, 9]
  - [v2, v12, 2]
  - [v2, v13, 5]
  - [v2, v14, 7]
  - [v3, v1, 5]
  - [v3, v2, 3]
  - [v3, v4, 7]
  - [v3, v5, 4]
  - [v3, v6, 9]
  - [v3, v7, 6]
  - [v3, v8, 6]
  - [v3, v9, 6]
  - [v3, v10, 7]
  - [v3, v11, 8]
  - [v3, v12, 6]
  - [v3, v13, 4]
  - [v3, v14, 4]
  - [v4, v1, 1]
  - [v4, v2, 10]
  - [v4, v3, 9]
  - [v4, v5, 4]
  - [v4, v6, 4]
  - [v4, v7, 11]
  - [v4, v8, 11]
  - [v4, v9, 11]
  - [v4, v10, 4]
  - [v4, v11, 12]
  - [v4, v12, 10]
  - [v4, v13, 10]
  - [v4, v14, 6]
  - [v5, v1, 7]
  - [v5, v2, 11]
  - [v5, v3, 10]
  - [v5, v4, 3]
  - [v5, v6, 10]
  - [v5, v7, 8]
  - [v5, v8, 9]
  - [v5, v9, 7]
  - [v5, v10, 8]
  - [v5, v11, 8]
  - [v5, v12, 9]
  - [v5, v13, 11]
  - [v5, v14, 4]
  - [v6, v1, 9]
  - [v6, v2, 10]
  - [v6, v3, 10]
  - [v6, v4, 3]
  - [v6, v5, 7]
  - [v6, v7, 9]
  - [v6, v8, 6]
  - [v6, v9, 6]
  - [v6, v10, 6]
  - [v6, v11, 6]
  - [v6, v12, 4]
  - [v6, v13, 9]
  - [v6, v14, 1]
  - [v7, v1, 10]
  - [v7, v2, 6]
  - [v7, v3, 3]
  - [v7, v4, 5]
  - [v7, v5, 4]
  - [v7, v6, 6]
  - [v7, v8, 10]
  - [v7, v9, 5]
  - [v7, v10, 6]
  - [v7, v11, 5]
  - [v7, v12, 2]
  - [v7, v13, 6]
  - [v7, v14, 8]
  - [v8, v1, 7]
  - [v8, v2, 5]
  - [v8, v3, 5]
  - [v8, v4, 8]
  - [v8, v5, 2]
  - [v8, v6, 8]
  - [v8, v7, 10]
  - [v8, v9, 10]
  - [v8, v10, 5]
  - [v8, v11, 10]
  - [v8, v12, 3]
  - [v8, v13, 9]
  - [v8, v14, 8]
  - [v9, v1, 8]
  - [v9, v2, 8]
  - [v9, v3, 5]
  - [v9, v4, 7]
  - [v9, v5, 8]
  - [v9, v6, 9]
  - [v9, v7, 10]
  - [v9, v8, 8]
  - [v9, v10, 2]
  - [v9, v11, 4]
  - [v9, v12, 8]
  - [v9, v13, 1]
  - [v9, v14, 9]
  - [v10, v1, 7]
  - [v10, v3, 7]
  - [v10, v4, 9]
  - [v10, v5, 5]
  - [v10, v6, 6]
  - [v10, v7, 5]
  - [v10, v8, 6]
  - [v10, v9, 4]
  - [v10, v11, 10]
  - [v10, v12, 9]
  - [v10, v13, 7]
  - [v10, v14, 5]
  - [v11, v1, 3]
  - [v11, v2, 6]
  - [v11, v3, 7]
  - [v11, v4, 3]
  - [v11, v5, 4]
  - [v11, v6, 5]
  - [v11, v7, 6]
  - [v11, v8, 5]
  - [v11, v9, 8]
  - [v11, v10, 6]
  - [v11, v12, 7]
  - [v11, v13, 7]
  - [v11, v14, 2]
  - [v12, v1, 7]
  - [v12, v2, 5]
  - [v12, v3, 3]
  - [v12, v4, 7]
  - [v12, v5, 4]
  - [v12, v6, 8]
  - [v12, v7, 5]
  - [v12, v8, 9]
  - [v12, v9, 5]
  - [v12, v10, 9]
  - [v12, v11, 2]
  - [v12, v13, 5]
  - [v12, v14, 7]
  - [v13, v1, 6]
  - [v13, v2, 6]
  - [v13, v3, 6]
  - [v13, v4, 5]
  - [v13, v5, 5]
  - [v13, v6, 7]
  - [v13, v7, 6]
  - [v13, v8, 7]
  - [v13, v9, 7]
  - [v13, v10, 2]
  - [v13, v11, 2]
  - [v13, v12, 6]
  - [v13, v14, 3]
  - [v14, v1, 8]
  - [v14, v2, 9]
  - [v14, v3, 8]
  - [v14, v4, 9]
  - [v14, v5, 6]
  - [v14, v6, 7]
  - [v14, v7, 9]
  - [v14, v8, 8]
  - [v14, v9, 3]
  - [v14, v10, 2]
  - [v14, v11, 8]
  - [v14, v12, 9]
  - [v14, v13, 9]
