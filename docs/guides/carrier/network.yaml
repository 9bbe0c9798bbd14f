# The network of the guides. The cities are real; all else is invented. Each metric is a length in kilometres.
version: 1
name: carrier
nodes:
  - {name: FRA, lat: 50.11, lon: 8.68, tags: [country=DE], addresses: [127.0.0.1]}
  - {name: MIL, lat: 45.46, lon: 9.19, tags: [country=IT], addresses: [127.0.0.2]}
  - {name: PAR, lat: 48.86, lon: 2.35, tags: [country=FR], addresses: [127.0.0.3]}
  - {name: BRU, lat: 50.85, lon: 4.35, tags: [country=BE]}
  - {name: LUX, lat: 49.61, lon: 6.13, tags: [country=LU]}
  - {name: SXB, lat: 48.57, lon: 7.75, tags: [country=FR]}
  - {name: LYS, lat: 45.76, lon: 4.84, tags: [country=FR]}
  - {name: TRN, lat: 45.07, lon: 7.69, tags: [country=IT]}
  - {name: ZRH, lat: 47.38, lon: 8.54, tags: [country=CH]}
  - {name: MUC, lat: 48.14, lon: 11.58, tags: [country=DE]}
  - {name: INN, lat: 47.27, lon: 11.39, tags: [country=AT]}
  - {name: VRN, lat: 45.44, lon: 10.99, tags: [country=IT]}
  - {name: VIE, lat: 48.21, lon: 16.37, tags: [country=AT]}
  - {name: VCE, lat: 45.44, lon: 12.32, tags: [country=IT]}
risks: [{name: Rhine bridge, kind: crossing}, {name: Brenner, kind: duct}]
links:
  - {a: FRA, b: ZRH, circuit: C-101, igp_metric: 380, delay_us: 1900, bandwidth_bps: 100e9, tags: [country=CH, country=DE], surveyed: true}
  - {a: ZRH, b: MIL, circuit: C-102, igp_metric: 280, delay_us: 1400, bandwidth_bps: 100e9, tags: [country=CH, country=IT], surveyed: true}
  - {a: FRA, b: SXB, circuit: C-103, igp_metric: 220, delay_us: 1100, bandwidth_bps: 100e9, tags: [country=DE, country=FR], srlgs: [Rhine bridge]}
  - {a: SXB, b: LYS, circuit: C-104, igp_metric: 480, delay_us: 2400, bandwidth_bps: 100e9, tags: [country=FR], surveyed: true}
  - {a: LYS, b: TRN, circuit: C-105, igp_metric: 300, delay_us: 1500, bandwidth_bps: 100e9, tags: [country=FR, country=IT], surveyed: true}
  - {a: TRN, b: MIL, circuit: C-106, igp_metric: 140, delay_us: 700, bandwidth_bps: 100e9, tags: [country=IT], surveyed: true}
  - {a: FRA, b: MUC, circuit: C-107, igp_metric: 380, delay_us: 1900, bandwidth_bps: 100e9, tags: [country=DE], surveyed: true}
  - {a: MUC, b: INN, circuit: C-108, igp_metric: 120, delay_us: 600, bandwidth_bps: 100e9, tags: [country=AT, country=DE], surveyed: true}
  - {a: INN, b: VRN, circuit: C-109, igp_metric: 260, delay_us: 1300, bandwidth_bps: 100e9, tags: [country=AT, country=IT], srlgs: [Brenner]}
  - {a: VRN, b: MIL, circuit: C-110, igp_metric: 160, delay_us: 800, bandwidth_bps: 100e9, tags: [country=IT], surveyed: true}
  - {a: MUC, b: VIE, circuit: C-111, igp_metric: 440, delay_us: 2200, bandwidth_bps: 100e9, tags: [country=AT, country=DE], surveyed: true}
  - {a: VIE, b: VCE, circuit: C-112, igp_metric: 540, delay_us: 2700, bandwidth_bps: 100e9, tags: [country=AT, country=IT], surveyed: true}
  - {a: VCE, b: MIL, circuit: C-113, igp_metric: 300, delay_us: 1500, bandwidth_bps: 100e9, tags: [country=IT], surveyed: true}
  - {a: PAR, b: SXB, circuit: C-114, igp_metric: 540, delay_us: 2700, bandwidth_bps: 100e9, tags: [country=FR], surveyed: true}
  - {a: PAR, b: BRU, circuit: C-115, igp_metric: 340, delay_us: 1700, bandwidth_bps: 100e9, tags: [country=BE, country=FR], surveyed: true}
  - {a: BRU, b: LUX, circuit: C-116, igp_metric: 240, delay_us: 1200, bandwidth_bps: 100e9, tags: [country=BE, country=LU], surveyed: true}
  - {a: LUX, b: FRA, circuit: C-117, igp_metric: 260, delay_us: 1300, bandwidth_bps: 100e9, tags: [country=DE, country=LU], surveyed: true}
  - {a: LUX, b: SXB, circuit: C-118, igp_metric: 120, delay_us: 600, bandwidth_bps: 100e9, tags: [country=FR, country=LU], surveyed: true}
  - {a: PAR, b: LYS, circuit: C-119, igp_metric: 480, delay_us: 2400, bandwidth_bps: 100e9, tags: [country=FR], surveyed: true}
