# The network of "pced demo". The cities are real; the links, their carriers and routes,
# and the risks are invented. Each metric is the length of the fibre in kilometres.
version: 1
name: demo backbone
srgb: {start: 16000, size: 8000}
flex_algos: [{id: 128, metric: delay}]
cuts: {per_km_year: 0.002, repair_hours: 12}

risks:
  - {id: 101, name: Channel Tunnel duct, kind: duct, length_km: 70, route: ["0.87,51.15 1.17,51.1 1.8,50.93"]}
  - {id: 102, name: Oresund Bridge, kind: crossing, length_km: 17, route: ["12.66,55.63 12.78,55.59 12.9,55.56"]}
  - {id: 103, name: Elbe crossing, kind: crossing, length_km: 14, route: ["9.85,53.4 9.93,53.52"]}
  - {id: 104, name: Rhine crossing, kind: crossing, length_km: 12, route: ["7.82,48.57 7.95,48.5"]}
  - {id: 105, name: Danube crossing, kind: crossing, length_km: 10, route: ["16.42,48.33 16.39,48.24"]}
  - {id: 106, name: Venice causeway, kind: crossing, length_km: 6, route: ["12.24,45.48 12.3,45.45"]}
  - {id: 107, name: Rhone valley duct, kind: duct, length_km: 50, route: ["5.1,43.55 4.81,43.95"]}
  - {id: 108, name: La Mancha duct, kind: duct, length_km: 79, route: ["-3.6,40.03 -3.21,39.39"]}
  - {id: 109, name: Lille duct, kind: duct, length_km: 51, route: ["3.06,50.63 3.39,50.61 3.78,50.63"]}
  - {id: 110, name: Lorraine duct, kind: duct, length_km: 99, route: ["6.18,49.12 7.05,48.74 7.36,48.74"]}
  - {id: 111, name: Ruhr duct, kind: duct, length_km: 22, route: ["6.78,51.23 6.76,51.43"]}
  - {id: 112, name: Main valley duct, kind: duct, length_km: 59, route: ["9.15,49.97 9.93,49.79"]}
  - {id: 113, name: Sava valley duct, kind: duct, length_km: 28, route: ["15.49,45.96 15.81,45.85"]}
  - {id: 114, name: Halland coast duct, kind: duct, length_km: 62, route: ["12.86,56.67 12.25,57.11"]}

nodes:
  - {name: Amsterdam, router_id: 10.0.0.1, sid_index: 1, lat: 52.37, lon: 4.9, tags: {country: NL},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.1/32, index: 1001, algorithm: 128}]}
  - {name: Barcelona, router_id: 10.0.0.2, sid_index: 2, lat: 41.39, lon: 2.17, tags: {country: ES},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.2/32, index: 1002, algorithm: 128}]}
  - {name: Belgrade, router_id: 10.0.0.3, sid_index: 3, lat: 44.79, lon: 20.45, tags: {country: RS},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.3/32, index: 1003, algorithm: 128}]}
  - {name: Berlin, router_id: 10.0.0.4, sid_index: 4, lat: 52.52, lon: 13.4, tags: {country: DE},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.4/32, index: 1004, algorithm: 128}]}
  - {name: Bilbao, router_id: 10.0.0.5, sid_index: 5, lat: 43.26, lon: -2.93, tags: {country: ES},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.5/32, index: 1005, algorithm: 128}]}
  - {name: Bordeaux, router_id: 10.0.0.6, sid_index: 6, lat: 44.84, lon: -0.58, tags: {country: FR},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.6/32, index: 1006, algorithm: 128}]}
  - {name: Bristol, router_id: 10.0.0.7, sid_index: 7, lat: 51.45, lon: -2.59, tags: {country: GB},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.7/32, index: 1007, algorithm: 128}]}
  - {name: Brussels, router_id: 10.0.0.8, sid_index: 8, lat: 50.85, lon: 4.35, tags: {country: BE},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.8/32, index: 1008, algorithm: 128}]}
  - {name: Budapest, router_id: 10.0.0.9, sid_index: 9, lat: 47.5, lon: 19.04, tags: {country: HU},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.9/32, index: 1009, algorithm: 128}]}
  - {name: Cologne, router_id: 10.0.0.10, sid_index: 10, lat: 50.94, lon: 6.96, tags: {country: DE},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.10/32, index: 1010, algorithm: 128}]}
  - {name: Copenhagen, router_id: 10.0.0.11, sid_index: 11, lat: 55.68, lon: 12.57, tags: {country: DK},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.11/32, index: 1011, algorithm: 128}]}
  - {name: Dublin, router_id: 10.0.0.12, sid_index: 12, lat: 53.35, lon: -6.26, tags: {country: IE},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.12/32, index: 1012, algorithm: 128}]}
  - {name: Frankfurt, router_id: 10.0.0.13, sid_index: 13, lat: 50.11, lon: 8.68, tags: {country: DE},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.13/32, index: 1013, algorithm: 128}]}
  - {name: Geneva, router_id: 10.0.0.14, sid_index: 14, lat: 46.2, lon: 6.14, tags: {country: CH},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.14/32, index: 1014, algorithm: 128}]}
  - {name: Gothenburg, router_id: 10.0.0.15, sid_index: 15, lat: 57.71, lon: 11.97, tags: {country: SE},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.15/32, index: 1015, algorithm: 128}]}
  - {name: Hamburg, router_id: 10.0.0.16, sid_index: 16, lat: 53.55, lon: 9.99, tags: {country: DE},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.16/32, index: 1016, algorithm: 128}]}
  - {name: Krakow, router_id: 10.0.0.17, sid_index: 17, lat: 50.06, lon: 19.94, tags: {country: PL},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.17/32, index: 1017, algorithm: 128}]}
  - {name: Lisbon, router_id: 10.0.0.18, sid_index: 18, lat: 38.72, lon: -9.14, tags: {country: PT},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.18/32, index: 1018, algorithm: 128}]}
  - {name: London, router_id: 10.0.0.19, sid_index: 19, lat: 51.51, lon: -0.13, tags: {country: GB},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.19/32, index: 1019, algorithm: 128}]}
  - {name: Lyon, router_id: 10.0.0.20, sid_index: 20, lat: 45.76, lon: 4.84, tags: {country: FR},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.20/32, index: 1020, algorithm: 128}]}
  - {name: Madrid, router_id: 10.0.0.21, sid_index: 21, lat: 40.42, lon: -3.7, tags: {country: ES},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.21/32, index: 1021, algorithm: 128}]}
  - {name: Malmo, router_id: 10.0.0.22, sid_index: 22, lat: 55.6, lon: 13.0, tags: {country: SE},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.22/32, index: 1022, algorithm: 128}]}
  - {name: Manchester, router_id: 10.0.0.23, sid_index: 23, lat: 53.48, lon: -2.24, tags: {country: GB},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.23/32, index: 1023, algorithm: 128}]}
  - {name: Marseille, router_id: 10.0.0.24, sid_index: 24, lat: 43.3, lon: 5.37, tags: {country: FR},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.24/32, index: 1024, algorithm: 128}]}
  - {name: Milan, router_id: 10.0.0.25, sid_index: 25, lat: 45.46, lon: 9.19, tags: {country: IT},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.25/32, index: 1025, algorithm: 128}]}
  - {name: Munich, router_id: 10.0.0.26, sid_index: 26, lat: 48.14, lon: 11.58, tags: {country: DE},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.26/32, index: 1026, algorithm: 128}]}
  - {name: Oslo, router_id: 10.0.0.27, sid_index: 27, lat: 59.91, lon: 10.75, tags: {country: NO},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.27/32, index: 1027, algorithm: 128}]}
  - {name: Paris, router_id: 10.0.0.28, sid_index: 28, lat: 48.86, lon: 2.35, tags: {country: FR},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.28/32, index: 1028, algorithm: 128}]}
  - {name: Porto, router_id: 10.0.0.29, sid_index: 29, lat: 41.15, lon: -8.61, tags: {country: PT},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.29/32, index: 1029, algorithm: 128}]}
  - {name: Prague, router_id: 10.0.0.30, sid_index: 30, lat: 50.08, lon: 14.44, tags: {country: CZ},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.30/32, index: 1030, algorithm: 128}]}
  - {name: Rome, router_id: 10.0.0.31, sid_index: 31, lat: 41.9, lon: 12.5, tags: {country: IT},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.31/32, index: 1031, algorithm: 128}]}
  - {name: Seville, router_id: 10.0.0.32, sid_index: 32, lat: 37.39, lon: -5.98, tags: {country: ES},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.32/32, index: 1032, algorithm: 128}]}
  - {name: Stockholm, router_id: 10.0.0.33, sid_index: 33, lat: 59.33, lon: 18.07, tags: {country: SE},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.33/32, index: 1033, algorithm: 128}]}
  - {name: Strasbourg, router_id: 10.0.0.34, sid_index: 34, lat: 48.57, lon: 7.75, tags: {country: FR},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.34/32, index: 1034, algorithm: 128}]}
  - {name: Valencia, router_id: 10.0.0.35, sid_index: 35, lat: 39.47, lon: -0.38, tags: {country: ES},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.35/32, index: 1035, algorithm: 128}]}
  - {name: Venice, router_id: 10.0.0.36, sid_index: 36, lat: 45.44, lon: 12.32, tags: {country: IT},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.36/32, index: 1036, algorithm: 128}]}
  - {name: Vienna, router_id: 10.0.0.37, sid_index: 37, lat: 48.21, lon: 16.37, tags: {country: AT},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.37/32, index: 1037, algorithm: 128}]}
  - {name: Vigo, router_id: 10.0.0.38, sid_index: 38, lat: 42.24, lon: -8.72, tags: {country: ES},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.38/32, index: 1038, algorithm: 128}]}
  - {name: Warsaw, router_id: 10.0.0.39, sid_index: 39, lat: 52.23, lon: 21.01, tags: {country: PL},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.39/32, index: 1039, algorithm: 128}]}
  - {name: Zagreb, router_id: 10.0.0.40, sid_index: 40, lat: 45.81, lon: 15.98, tags: {country: HR},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.40/32, index: 1040, algorithm: 128}]}
  - {name: Zurich, router_id: 10.0.0.41, sid_index: 41, lat: 47.38, lon: 8.54, tags: {country: CH},
     algorithms: [128], prefix_sids: [{prefix: 10.0.0.41/32, index: 1041, algorithm: 128}]}

links:
  # Iberia
  - {a: Lisbon, b: Porto, te_metric: 342, igp_metric: 342, delay_us: 1710, bandwidth_bps: 400e9,
     a_addr: 10.128.0.0, b_addr: 10.128.0.1, a_adj_sid: 100000, b_adj_sid: 100001,
     circuit: BIR-101, carrier: Birch, length_km: 342, tags: {country: PT},
     route: ["-9.14,38.72 -8.42,40.21 -8.61,41.15"]}
  - {a: Porto, b: Vigo, te_metric: 152, igp_metric: 152, delay_us: 760, bandwidth_bps: 400e9,
     a_addr: 10.128.0.2, b_addr: 10.128.0.3, a_adj_sid: 100002, b_adj_sid: 100003,
     circuit: CED-102, carrier: Cedar, length_km: 152, tags: {country: [PT, ES]},
     route: ["-8.61,41.15 -8.43,41.55 -8.72,42.24"]}
  - {a: Vigo, b: Bilbao, te_metric: 608, igp_metric: 608, delay_us: 3040, bandwidth_bps: 100e9,
     a_addr: 10.128.0.4, b_addr: 10.128.0.5, a_adj_sid: 100004, b_adj_sid: 100005,
     circuit: ALD-103, carrier: Alder, length_km: 608, tags: {country: ES},
     route: ["-8.72,42.24 -7.86,42.34 -5.57,42.6 -2.93,43.26"]}
  - {a: Lisbon, b: Madrid, te_metric: 629, igp_metric: 629, delay_us: 3145, bandwidth_bps: 100e9,
     a_addr: 10.128.0.6, b_addr: 10.128.0.7, a_adj_sid: 100006, b_adj_sid: 100007,
     circuit: BIR-104, carrier: Birch, length_km: 629, tags: {country: [PT, ES]},
     route: ["-9.14,38.72 -6.97,38.88 -4.83,39.96 -3.7,40.42"]}
  - {a: Madrid, b: Bilbao, te_metric: 403, igp_metric: 403, delay_us: 2015, bandwidth_bps: 400e9,
     a_addr: 10.128.0.8, b_addr: 10.128.0.9, a_adj_sid: 100008, b_adj_sid: 100009,
     circuit: CED-105, carrier: Cedar, length_km: 403, tags: {country: ES},
     route: ["-3.7,40.42 -3.7,42.34 -2.93,43.26"]}
  - {a: Madrid, b: Seville, te_metric: 488, igp_metric: 488, delay_us: 2440, bandwidth_bps: 100e9,
     a_addr: 10.128.0.10, b_addr: 10.128.0.11, a_adj_sid: 100010, b_adj_sid: 100011, srlgs: [La Mancha duct],
     circuit: ALD-106, carrier: Alder, length_km: 488, tags: {country: ES},
     route: ["-3.7,40.42 -3.6,40.03 -3.21,39.39 -3.78,38.1 -4.78,37.88 -5.98,37.39"]}
  - {a: Seville, b: Valencia, te_metric: 675, igp_metric: 675, delay_us: 3375, bandwidth_bps: 100e9,
     a_addr: 10.128.0.12, b_addr: 10.128.0.13, a_adj_sid: 100012, b_adj_sid: 100013,
     circuit: BIR-107, carrier: Birch, length_km: 675, tags: {country: ES},
     route: ["-5.98,37.39 -3.6,37.18 -1.13,37.99 -0.38,39.47"]}
  - {a: Madrid, b: Valencia, te_metric: 378, igp_metric: 378, delay_us: 1890, bandwidth_bps: 400e9,
     a_addr: 10.128.0.14, b_addr: 10.128.0.15, a_adj_sid: 100014, b_adj_sid: 100015, srlgs: [La Mancha duct],
     circuit: CED-108, carrier: Cedar, length_km: 378, tags: {country: ES},
     route: ["-3.7,40.42 -3.6,40.03 -3.21,39.39 -1.86,38.99 -0.38,39.47"]}
  - {a: Valencia, b: Barcelona, te_metric: 379, igp_metric: 379, delay_us: 1895, bandwidth_bps: 400e9,
     a_addr: 10.128.0.16, b_addr: 10.128.0.17, a_adj_sid: 100016, b_adj_sid: 100017,
     circuit: ALD-109, carrier: Alder, length_km: 379, tags: {country: ES},
     route: ["-0.38,39.47 -0.04,39.99 1.1,41.15 2.17,41.39"]}
  - {a: Madrid, b: Barcelona, te_metric: 631, igp_metric: 631, delay_us: 3155, bandwidth_bps: 100e9,
     a_addr: 10.128.0.18, b_addr: 10.128.0.19, a_adj_sid: 100018, b_adj_sid: 100019,
     circuit: BIR-110, carrier: Birch, length_km: 631, tags: {country: ES},
     route: ["-3.7,40.42 -0.89,41.65 0.62,41.62 2.17,41.39"]}
  - {a: Bilbao, b: Bordeaux, te_metric: 321, igp_metric: 321, delay_us: 1605, bandwidth_bps: 400e9,
     a_addr: 10.128.0.20, b_addr: 10.128.0.21, a_adj_sid: 100020, b_adj_sid: 100021,
     circuit: CED-111, carrier: Cedar, length_km: 321, tags: {country: [ES, FR]},
     route: ["-2.93,43.26 -1.98,43.25 -1.05,43.71 -0.58,44.84"]}
  - {a: Barcelona, b: Marseille, te_metric: 422, igp_metric: 422, delay_us: 2110, bandwidth_bps: 400e9,
     a_addr: 10.128.0.22, b_addr: 10.128.0.23, a_adj_sid: 100022, b_adj_sid: 100023,
     circuit: ALD-112, carrier: Alder, length_km: 422, tags: {country: [ES, FR]},
     route: ["2.17,41.39 2.82,41.98 3.4,42.3 5.37,43.3"]}
  # France and the Low Countries
  - {a: Bordeaux, b: Paris, te_metric: 624, igp_metric: 624, delay_us: 3120, bandwidth_bps: 100e9,
     a_addr: 10.128.0.24, b_addr: 10.128.0.25, a_adj_sid: 100024, b_adj_sid: 100025,
     circuit: BIR-113, carrier: Birch, length_km: 624, tags: {country: FR},
     route: ["-0.58,44.84 0.34,46.58 0.69,47.39 1.9,47.9 2.35,48.86"]}
  - {a: Bordeaux, b: Marseille, te_metric: 631, igp_metric: 631, delay_us: 3155, bandwidth_bps: 100e9,
     a_addr: 10.128.0.26, b_addr: 10.128.0.27, a_adj_sid: 100026, b_adj_sid: 100027, srlgs: [Rhone valley duct],
     circuit: CED-114, carrier: Cedar, length_km: 631, tags: {country: FR},
     route: ["-0.58,44.84 1.44,43.6 3,43.18 3.88,43.61 4.81,43.95 5.1,43.55 5.37,43.3"]}
  - {a: Marseille, b: Lyon, te_metric: 346, igp_metric: 346, delay_us: 1730, bandwidth_bps: 400e9,
     a_addr: 10.128.0.28, b_addr: 10.128.0.29, a_adj_sid: 100028, b_adj_sid: 100029, srlgs: [Rhone valley duct],
     circuit: ALD-115, carrier: Alder, length_km: 346, tags: {country: FR},
     route: ["5.37,43.3 5.1,43.55 4.81,43.95 4.89,44.93 4.84,45.76"]}
  - {a: Lyon, b: Paris, te_metric: 491, igp_metric: 491, delay_us: 2455, bandwidth_bps: 100e9,
     a_addr: 10.128.0.30, b_addr: 10.128.0.31, a_adj_sid: 100030, b_adj_sid: 100031,
     circuit: BIR-116, carrier: Birch, length_km: 491, tags: {country: FR},
     route: ["4.84,45.76 4.85,46.78 3.57,47.8 2.35,48.86"]}
  - {a: Lyon, b: Geneva, te_metric: 140, igp_metric: 140, delay_us: 700, bandwidth_bps: 400e9,
     a_addr: 10.128.0.32, b_addr: 10.128.0.33, a_adj_sid: 100032, b_adj_sid: 100033,
     circuit: CED-117, carrier: Cedar, length_km: 140, tags: {country: [FR, CH]},
     route: ["4.84,45.76 5.78,45.85 6.14,46.2"]}
  - {a: Paris, b: Strasbourg, te_metric: 497, igp_metric: 497, delay_us: 2485, bandwidth_bps: 100e9,
     a_addr: 10.128.0.34, b_addr: 10.128.0.35, a_adj_sid: 100034, b_adj_sid: 100035, srlgs: [Lorraine duct],
     circuit: ALD-118, carrier: Alder, length_km: 497, tags: {country: FR},
     route: ["2.35,48.86 4.03,49.26 6.18,49.12 7.05,48.74 7.36,48.74 7.75,48.57"]}
  - {a: Paris, b: Brussels, te_metric: 330, igp_metric: 330, delay_us: 1650, bandwidth_bps: 400e9,
     a_addr: 10.128.0.36, b_addr: 10.128.0.37, a_adj_sid: 100036, b_adj_sid: 100037, srlgs: [Lille duct],
     circuit: BIR-119, carrier: Birch, length_km: 330, tags: {country: [FR, BE]},
     route: ["2.35,48.86 2.78,50.29 3.06,50.63 3.39,50.61 3.78,50.63 4.35,50.85"]}
  - {a: Brussels, b: Strasbourg, te_metric: 440, igp_metric: 440, delay_us: 2200, bandwidth_bps: 400e9,
     a_addr: 10.128.0.38, b_addr: 10.128.0.39, a_adj_sid: 100038, b_adj_sid: 100039, srlgs: [Lorraine duct],
     circuit: CED-120, carrier: Cedar, length_km: 440, tags: {country: [BE, FR]},
     route: ["4.35,50.85 4.87,50.47 5.82,49.68 6.18,49.12 7.05,48.74 7.36,48.74 7.75,48.57"]}
  - {a: Brussels, b: Amsterdam, te_metric: 217, igp_metric: 217, delay_us: 1085, bandwidth_bps: 400e9,
     a_addr: 10.128.0.40, b_addr: 10.128.0.41, a_adj_sid: 100040, b_adj_sid: 100041,
     circuit: ALD-121, carrier: Alder, length_km: 217, tags: {country: [BE, NL]},
     route: ["4.35,50.85 4.48,51.92 4.9,52.37"]}
  - {a: Brussels, b: Cologne, te_metric: 229, igp_metric: 229, delay_us: 1145, bandwidth_bps: 400e9,
     a_addr: 10.128.0.42, b_addr: 10.128.0.43, a_adj_sid: 100042, b_adj_sid: 100043,
     circuit: BIR-122, carrier: Birch, length_km: 229, tags: {country: [BE, DE]},
     route: ["4.35,50.85 5.57,50.63 6.96,50.94"]}
  - {a: Amsterdam, b: Cologne, te_metric: 267, igp_metric: 267, delay_us: 1335, bandwidth_bps: 400e9,
     a_addr: 10.128.0.44, b_addr: 10.128.0.45, a_adj_sid: 100044, b_adj_sid: 100045, srlgs: [Ruhr duct],
     circuit: CED-123, carrier: Cedar, length_km: 267, tags: {country: [NL, DE]},
     route: ["4.9,52.37 5.9,51.98 6.76,51.43 6.78,51.23 6.96,50.94"]}
  - {a: Amsterdam, b: Hamburg, te_metric: 457, igp_metric: 457, delay_us: 2285, bandwidth_bps: 100e9,
     a_addr: 10.128.0.46, b_addr: 10.128.0.47, a_adj_sid: 100046, b_adj_sid: 100047, srlgs: [Elbe crossing],
     circuit: ALD-124, carrier: Alder, length_km: 457, tags: {country: [NL, DE]},
     route: ["4.9,52.37 6.57,53.22 8.8,53.08 9.85,53.4 9.93,53.52 9.99,53.55"]}
  # Britain and Ireland
  - {a: London, b: Paris, te_metric: 429, igp_metric: 429, delay_us: 2145, bandwidth_bps: 400e9,
     a_addr: 10.128.0.48, b_addr: 10.128.0.49, a_adj_sid: 100048, b_adj_sid: 100049, srlgs: [Channel Tunnel duct],
     circuit: BIR-125, carrier: Birch, length_km: 429, tags: {country: [GB, FR]},
     route: ["-0.13,51.51 0.87,51.15 1.17,51.1 1.8,50.93 1.83,50.11 2.3,49.6 2.35,48.86"]}
  - {a: London, b: Brussels, te_metric: 401, igp_metric: 401, delay_us: 2005, bandwidth_bps: 400e9,
     a_addr: 10.128.0.50, b_addr: 10.128.0.51, a_adj_sid: 100050, b_adj_sid: 100051, srlgs: [Channel Tunnel duct, Lille duct],
     circuit: CED-126, carrier: Cedar, length_km: 401, tags: {country: [GB, FR, BE]},
     route: ["-0.13,51.51 0.87,51.15 1.17,51.1 1.8,50.93 3.06,50.63 3.39,50.61 3.78,50.63 4.35,50.85"]}
  - {a: London, b: Amsterdam, te_metric: 537, igp_metric: 537, delay_us: 2685, bandwidth_bps: 100e9,
     a_addr: 10.128.0.52, b_addr: 10.128.0.53, a_adj_sid: 100052, b_adj_sid: 100053,
     circuit: ALD-127, carrier: Alder, length_km: 537, tags: {country: [GB, NL]},
     route: ["-0.13,51.51 1.29,51.95 4.53,52.37 4.9,52.37"]}
  - {a: London, b: Manchester, te_metric: 327, igp_metric: 327, delay_us: 1635, bandwidth_bps: 400e9,
     a_addr: 10.128.0.54, b_addr: 10.128.0.55, a_adj_sid: 100054, b_adj_sid: 100055,
     circuit: BIR-128, carrier: Birch, length_km: 327, tags: {country: GB},
     route: ["-0.13,51.51 -1.9,52.48 -2.24,53.48"]}
  - {a: London, b: Bristol, te_metric: 213, igp_metric: 213, delay_us: 1065, bandwidth_bps: 400e9,
     a_addr: 10.128.0.56, b_addr: 10.128.0.57, a_adj_sid: 100056, b_adj_sid: 100057,
     circuit: CED-129, carrier: Cedar, length_km: 213, tags: {country: GB},
     route: ["-0.13,51.51 -0.97,51.45 -2.59,51.45"]}
  - {a: Manchester, b: Dublin, te_metric: 333, igp_metric: 333, delay_us: 1665, bandwidth_bps: 400e9,
     a_addr: 10.128.0.58, b_addr: 10.128.0.59, a_adj_sid: 100058, b_adj_sid: 100059,
     circuit: ALD-130, carrier: Alder, length_km: 333, tags: {country: [GB, IE]},
     route: ["-2.24,53.48 -3.49,53.32 -4.63,53.31 -6.26,53.35"]}
  - {a: Bristol, b: Dublin, te_metric: 408, igp_metric: 408, delay_us: 2040, bandwidth_bps: 400e9,
     a_addr: 10.128.0.60, b_addr: 10.128.0.61, a_adj_sid: 100060, b_adj_sid: 100061,
     circuit: BIR-131, carrier: Birch, length_km: 408, tags: {country: [GB, IE]},
     route: ["-2.59,51.45 -3.94,51.62 -4.98,52 -6.34,52.25 -6.26,53.35"]}
  # Germany
  - {a: Cologne, b: Frankfurt, te_metric: 191, igp_metric: 191, delay_us: 955, bandwidth_bps: 400e9,
     a_addr: 10.128.0.62, b_addr: 10.128.0.63, a_adj_sid: 100062, b_adj_sid: 100063,
     circuit: CED-132, carrier: Cedar, length_km: 191, tags: {country: DE},
     route: ["6.96,50.94 7.6,50.36 8.68,50.11"]}
  - {a: Cologne, b: Hamburg, te_metric: 463, igp_metric: 463, delay_us: 2315, bandwidth_bps: 400e9,
     a_addr: 10.128.0.64, b_addr: 10.128.0.65, a_adj_sid: 100064, b_adj_sid: 100065, srlgs: [Elbe crossing, Ruhr duct],
     circuit: ALD-133, carrier: Alder, length_km: 463, tags: {country: DE},
     route: ["6.96,50.94 6.78,51.23 6.76,51.43 8.05,52.28 9.73,52.6 9.85,53.4 9.93,53.52 9.99,53.55"]}
  - {a: Frankfurt, b: Strasbourg, te_metric: 230, igp_metric: 230, delay_us: 1150, bandwidth_bps: 400e9,
     a_addr: 10.128.0.66, b_addr: 10.128.0.67, a_adj_sid: 100066, b_adj_sid: 100067, srlgs: [Rhine crossing],
     circuit: BIR-134, carrier: Birch, length_km: 230, tags: {country: [DE, FR]},
     route: ["8.68,50.11 8.47,49.49 8.4,49.01 7.95,48.5 7.82,48.57 7.75,48.57"]}
  - {a: Frankfurt, b: Munich, te_metric: 380, igp_metric: 380, delay_us: 1900, bandwidth_bps: 400e9,
     a_addr: 10.128.0.68, b_addr: 10.128.0.69, a_adj_sid: 100068, b_adj_sid: 100069, srlgs: [Main valley duct],
     circuit: CED-135, carrier: Cedar, length_km: 380, tags: {country: DE},
     route: ["8.68,50.11 9.15,49.97 9.93,49.79 10.9,48.37 11.58,48.14"]}
  - {a: Frankfurt, b: Berlin, te_metric: 529, igp_metric: 529, delay_us: 2645, bandwidth_bps: 100e9,
     a_addr: 10.128.0.70, b_addr: 10.128.0.71, a_adj_sid: 100070, b_adj_sid: 100071,
     circuit: ALD-136, carrier: Alder, length_km: 529, tags: {country: DE},
     route: ["8.68,50.11 9.68,50.55 11.03,50.98 12.37,51.34 13.4,52.52"]}
  - {a: Frankfurt, b: Prague, te_metric: 513, igp_metric: 513, delay_us: 2565, bandwidth_bps: 100e9,
     a_addr: 10.128.0.72, b_addr: 10.128.0.73, a_adj_sid: 100072, b_adj_sid: 100073, srlgs: [Main valley duct],
     circuit: BIR-137, carrier: Birch, length_km: 513, tags: {country: [DE, CZ]},
     route: ["8.68,50.11 9.15,49.97 9.93,49.79 11.58,49.95 13.38,49.75 14.44,50.08"]}
  - {a: Hamburg, b: Berlin, te_metric: 319, igp_metric: 319, delay_us: 1595, bandwidth_bps: 400e9,
     a_addr: 10.128.0.74, b_addr: 10.128.0.75, a_adj_sid: 100074, b_adj_sid: 100075,
     circuit: CED-138, carrier: Cedar, length_km: 319, tags: {country: DE},
     route: ["9.99,53.55 11.75,53 13.4,52.52"]}
  # The Alps and Italy
  - {a: Strasbourg, b: Zurich, te_metric: 181, igp_metric: 181, delay_us: 905, bandwidth_bps: 400e9,
     a_addr: 10.128.0.76, b_addr: 10.128.0.77, a_adj_sid: 100076, b_adj_sid: 100077, srlgs: [Rhine crossing],
     circuit: ALD-139, carrier: Alder, length_km: 181, tags: {country: [FR, DE, CH]},
     route: ["7.75,48.57 7.82,48.57 7.95,48.5 7.85,48 7.59,47.56 8.54,47.38"]}
  - {a: Geneva, b: Zurich, te_metric: 281, igp_metric: 281, delay_us: 1405, bandwidth_bps: 400e9,
     a_addr: 10.128.0.78, b_addr: 10.128.0.79, a_adj_sid: 100078, b_adj_sid: 100079,
     circuit: BIR-140, carrier: Birch, length_km: 281, tags: {country: CH},
     route: ["6.14,46.2 6.63,46.52 7.45,46.95 8.54,47.38"]}
  - {a: Zurich, b: Munich, te_metric: 303, igp_metric: 303, delay_us: 1515, bandwidth_bps: 400e9,
     a_addr: 10.128.0.80, b_addr: 10.128.0.81, a_adj_sid: 100080, b_adj_sid: 100081,
     circuit: CED-141, carrier: Cedar, length_km: 303, tags: {country: [CH, AT, DE]},
     route: ["8.54,47.38 9.75,47.55 11.58,48.14"]}
  - {a: Zurich, b: Milan, te_metric: 274, igp_metric: 274, delay_us: 1370, bandwidth_bps: 400e9,
     a_addr: 10.128.0.82, b_addr: 10.128.0.83, a_adj_sid: 100082, b_adj_sid: 100083,
     circuit: ALD-142, carrier: Alder, length_km: 274, tags: {country: [CH, IT]},
     route: ["8.54,47.38 8.6,46.67 8.95,46 9.19,45.46"]}
  - {a: Geneva, b: Milan, te_metric: 313, igp_metric: 313, delay_us: 1565, bandwidth_bps: 400e9,
     a_addr: 10.128.0.84, b_addr: 10.128.0.85, a_adj_sid: 100084, b_adj_sid: 100085,
     circuit: BIR-143, carrier: Birch, length_km: 313, tags: {country: [CH, FR, IT]},
     route: ["6.14,46.2 6.87,45.92 7.32,45.74 8.62,45.45 9.19,45.46"]}
  - {a: Marseille, b: Milan, te_metric: 484, igp_metric: 484, delay_us: 2420, bandwidth_bps: 100e9,
     a_addr: 10.128.0.86, b_addr: 10.128.0.87, a_adj_sid: 100086, b_adj_sid: 100087,
     circuit: CED-144, carrier: Cedar, length_km: 484, tags: {country: [FR, IT]},
     route: ["5.37,43.3 7.26,43.7 8.48,44.31 9.19,45.46"]}
  - {a: Milan, b: Rome, te_metric: 596, igp_metric: 596, delay_us: 2980, bandwidth_bps: 100e9,
     a_addr: 10.128.0.88, b_addr: 10.128.0.89, a_adj_sid: 100088, b_adj_sid: 100089,
     circuit: ALD-145, carrier: Alder, length_km: 596, tags: {country: IT},
     route: ["9.19,45.46 10.33,44.8 11.25,43.77 12.5,41.9"]}
  - {a: Milan, b: Venice, te_metric: 305, igp_metric: 305, delay_us: 1525, bandwidth_bps: 400e9,
     a_addr: 10.128.0.90, b_addr: 10.128.0.91, a_adj_sid: 100090, b_adj_sid: 100091, srlgs: [Venice causeway],
     circuit: BIR-146, carrier: Birch, length_km: 305, tags: {country: IT},
     route: ["9.19,45.46 10.22,45.54 10.99,45.44 12.24,45.48 12.3,45.45 12.32,45.44"]}
  - {a: Rome, b: Venice, te_metric: 492, igp_metric: 492, delay_us: 2460, bandwidth_bps: 100e9,
     a_addr: 10.128.0.92, b_addr: 10.128.0.93, a_adj_sid: 100092, b_adj_sid: 100093,
     circuit: CED-147, carrier: Cedar, length_km: 492, tags: {country: IT},
     route: ["12.5,41.9 12.39,43.11 12.2,44.42 11.88,45.2 12.32,45.44"]}
  - {a: Munich, b: Venice, te_metric: 382, igp_metric: 382, delay_us: 1910, bandwidth_bps: 400e9,
     a_addr: 10.128.0.94, b_addr: 10.128.0.95, a_adj_sid: 100094, b_adj_sid: 100095, srlgs: [Venice causeway],
     circuit: ALD-148, carrier: Alder, length_km: 382, tags: {country: [DE, AT, IT]},
     route: ["11.58,48.14 12.17,47.58 12.77,46.83 12.22,46.14 12.24,45.48 12.3,45.45 12.32,45.44"]}
  - {a: Munich, b: Vienna, te_metric: 444, igp_metric: 444, delay_us: 2220, bandwidth_bps: 400e9,
     a_addr: 10.128.0.96, b_addr: 10.128.0.97, a_adj_sid: 100096, b_adj_sid: 100097,
     circuit: BIR-149, carrier: Birch, length_km: 444, tags: {country: [DE, AT]},
     route: ["11.58,48.14 13.05,47.8 14.29,48.31 16.37,48.21"]}
  # The east
  - {a: Berlin, b: Prague, te_metric: 351, igp_metric: 351, delay_us: 1755, bandwidth_bps: 400e9,
     a_addr: 10.128.0.98, b_addr: 10.128.0.99, a_adj_sid: 100098, b_adj_sid: 100099,
     circuit: CED-150, carrier: Cedar, length_km: 351, tags: {country: [DE, CZ]},
     route: ["13.4,52.52 13.74,51.05 14.44,50.08"]}
  - {a: Berlin, b: Warsaw, te_metric: 647, igp_metric: 647, delay_us: 3235, bandwidth_bps: 100e9,
     a_addr: 10.128.0.100, b_addr: 10.128.0.101, a_adj_sid: 100100, b_adj_sid: 100101,
     circuit: ALD-151, carrier: Alder, length_km: 647, tags: {country: [DE, PL]},
     route: ["13.4,52.52 16.93,52.41 21.01,52.23"]}
  - {a: Prague, b: Vienna, te_metric: 314, igp_metric: 314, delay_us: 1570, bandwidth_bps: 400e9,
     a_addr: 10.128.0.102, b_addr: 10.128.0.103, a_adj_sid: 100102, b_adj_sid: 100103, srlgs: [Danube crossing],
     circuit: BIR-152, carrier: Birch, length_km: 314, tags: {country: [CZ, AT]},
     route: ["14.44,50.08 15.59,49.4 16.05,48.86 16.42,48.33 16.39,48.24 16.37,48.21"]}
  - {a: Warsaw, b: Krakow, te_metric: 316, igp_metric: 316, delay_us: 1580, bandwidth_bps: 400e9,
     a_addr: 10.128.0.104, b_addr: 10.128.0.105, a_adj_sid: 100104, b_adj_sid: 100105,
     circuit: CED-153, carrier: Cedar, length_km: 316, tags: {country: PL},
     route: ["21.01,52.23 20.63,50.87 19.94,50.06"]}
  - {a: Krakow, b: Vienna, te_metric: 414, igp_metric: 414, delay_us: 2070, bandwidth_bps: 400e9,
     a_addr: 10.128.0.106, b_addr: 10.128.0.107, a_adj_sid: 100106, b_adj_sid: 100107, srlgs: [Danube crossing],
     circuit: ALD-154, carrier: Alder, length_km: 414, tags: {country: [PL, CZ, AT]},
     route: ["19.94,50.06 18.28,49.83 16.88,48.76 16.42,48.33 16.39,48.24 16.37,48.21"]}
  - {a: Krakow, b: Budapest, te_metric: 365, igp_metric: 365, delay_us: 1825, bandwidth_bps: 400e9,
     a_addr: 10.128.0.108, b_addr: 10.128.0.109, a_adj_sid: 100108, b_adj_sid: 100109,
     circuit: BIR-155, carrier: Birch, length_km: 365, tags: {country: [PL, SK, HU]}}
  - {a: Vienna, b: Budapest, te_metric: 268, igp_metric: 268, delay_us: 1340, bandwidth_bps: 400e9,
     a_addr: 10.128.0.110, b_addr: 10.128.0.111, a_adj_sid: 100110, b_adj_sid: 100111,
     circuit: CED-156, carrier: Cedar, length_km: 268, tags: {country: [AT, HU]},
     route: ["16.37,48.21 17.63,47.68 19.04,47.5"]}
  - {a: Vienna, b: Zagreb, te_metric: 336, igp_metric: 336, delay_us: 1680, bandwidth_bps: 400e9,
     a_addr: 10.128.0.112, b_addr: 10.128.0.113, a_adj_sid: 100112, b_adj_sid: 100113, srlgs: [Sava valley duct],
     circuit: ALD-157, carrier: Alder, length_km: 336, tags: {country: [AT, SI, HR]},
     route: ["16.37,48.21 15.44,47.07 15.27,46.23 15.49,45.96 15.81,45.85 15.98,45.81"]}
  - {a: Venice, b: Zagreb, te_metric: 359, igp_metric: 359, delay_us: 1795, bandwidth_bps: 400e9,
     a_addr: 10.128.0.114, b_addr: 10.128.0.115, a_adj_sid: 100114, b_adj_sid: 100115, srlgs: [Sava valley duct],
     circuit: BIR-158, carrier: Birch, length_km: 359, tags: {country: [IT, SI, HR]},
     route: ["12.32,45.44 13.1,45.85 13.78,45.7 14.51,46.05 15.49,45.96 15.81,45.85 15.98,45.81"]}
  - {a: Zagreb, b: Belgrade, te_metric: 459, igp_metric: 459, delay_us: 2295, bandwidth_bps: 100e9,
     a_addr: 10.128.0.116, b_addr: 10.128.0.117, a_adj_sid: 100116, b_adj_sid: 100117,
     circuit: CED-159, carrier: Cedar, length_km: 459, tags: {country: [HR, RS]}}
  - {a: Budapest, b: Belgrade, te_metric: 400, igp_metric: 400, delay_us: 2000, bandwidth_bps: 400e9,
     a_addr: 10.128.0.118, b_addr: 10.128.0.119, a_adj_sid: 100118, b_adj_sid: 100119,
     circuit: ALD-160, carrier: Alder, length_km: 400, tags: {country: [HU, RS]}}
  # Scandinavia
  - {a: Hamburg, b: Copenhagen, te_metric: 362, igp_metric: 362, delay_us: 1810, bandwidth_bps: 400e9,
     a_addr: 10.128.0.120, b_addr: 10.128.0.121, a_adj_sid: 100120, b_adj_sid: 100121,
     circuit: BIR-161, carrier: Birch, length_km: 362, tags: {country: [DE, DK]},
     route: ["9.99,53.55 9.43,54.78 9.47,55.49 10.39,55.4 11.35,55.4 12.57,55.68"]}
  - {a: Copenhagen, b: Malmo, te_metric: 36, igp_metric: 36, delay_us: 180, bandwidth_bps: 400e9,
     a_addr: 10.128.0.122, b_addr: 10.128.0.123, a_adj_sid: 100122, b_adj_sid: 100123, srlgs: [Oresund Bridge],
     circuit: CED-162, carrier: Cedar, length_km: 36, tags: {country: [DK, SE]},
     route: ["12.57,55.68 12.66,55.63 12.78,55.59 12.9,55.56 13,55.6"]}
  - {a: Copenhagen, b: Gothenburg, te_metric: 286, igp_metric: 286, delay_us: 1430, bandwidth_bps: 400e9,
     a_addr: 10.128.0.124, b_addr: 10.128.0.125, a_adj_sid: 100124, b_adj_sid: 100125, srlgs: [Oresund Bridge, Halland coast duct],
     circuit: ALD-163, carrier: Alder, length_km: 286, tags: {country: [DK, SE]},
     route: ["12.57,55.68 12.66,55.63 12.78,55.59 12.9,55.56 12.7,56.05 12.86,56.67 12.25,57.11 11.97,57.71"]}
  - {a: Berlin, b: Malmo, te_metric: 429, igp_metric: 429, delay_us: 2145, bandwidth_bps: 400e9,
     a_addr: 10.128.0.126, b_addr: 10.128.0.127, a_adj_sid: 100126, b_adj_sid: 100127, srlgs: [Oresund Bridge],
     circuit: BIR-164, carrier: Birch, length_km: 429, tags: {country: [DE, DK, SE]},
     route: ["13.4,52.52 12.13,54.09 11.87,54.77 12.18,55.46 12.66,55.63 12.78,55.59 12.9,55.56 13,55.6"]}
  - {a: Malmo, b: Gothenburg, te_metric: 304, igp_metric: 304, delay_us: 1520, bandwidth_bps: 400e9,
     a_addr: 10.128.0.128, b_addr: 10.128.0.129, a_adj_sid: 100128, b_adj_sid: 100129, srlgs: [Halland coast duct],
     circuit: CED-165, carrier: Cedar, length_km: 304, tags: {country: SE},
     route: ["13,55.6 13.3,56.13 12.86,56.67 12.25,57.11 11.97,57.71"]}
  - {a: Malmo, b: Stockholm, te_metric: 642, igp_metric: 642, delay_us: 3210, bandwidth_bps: 100e9,
     a_addr: 10.128.0.130, b_addr: 10.128.0.131, a_adj_sid: 100130, b_adj_sid: 100131,
     circuit: ALD-166, carrier: Alder, length_km: 642, tags: {country: SE},
     route: ["13,55.6 14.16,57.78 16.19,58.59 18.07,59.33"]}
  - {a: Gothenburg, b: Oslo, te_metric: 318, igp_metric: 318, delay_us: 1590, bandwidth_bps: 400e9,
     a_addr: 10.128.0.132, b_addr: 10.128.0.133, a_adj_sid: 100132, b_adj_sid: 100133,
     circuit: BIR-167, carrier: Birch, length_km: 318, tags: {country: [SE, NO]},
     route: ["11.97,57.71 11.94,58.35 11.11,59.28 10.75,59.91"]}
  - {a: Oslo, b: Stockholm, te_metric: 521, igp_metric: 521, delay_us: 2605, bandwidth_bps: 100e9,
     a_addr: 10.128.0.134, b_addr: 10.128.0.135, a_adj_sid: 100134, b_adj_sid: 100135,
     circuit: CED-168, carrier: Cedar, length_km: 521, tags: {country: [NO, SE]},
     route: ["10.75,59.91 13.5,59.38 16.54,59.61 18.07,59.33"]}
