"""What countries are called, besides their names in the Penn World Table."""

# Everyday, former and Spanish names, and the spellings that differ between publishers and vintages.
OTHER_NAMES = {
    "ARE": "UAE; Emirates",
    "BEL": "Bélgica",
    "BHS": "The Bahamas; Bahamas, The",
    "BOL": "Bolivia",
    "BRA": "Brasil",
    "BRN": "Brunei",
    "CHE": "Suiza",
    "CIV": "Ivory Coast",
    "COD": "Democratic Republic of the Congo; DR Congo; DRC; D.R. of the Congo; Congo, Dem. Rep.; Zaire",
    "COG": "Republic of the Congo; Congo; Congo, Rep.",
    "CPV": "Cape Verde",
    "CZE": "Czechia; Czech Republic",
    "DEU": "Alemania; Germany (until 1990 former territory of the FRG)",
    "DNK": "Dinamarca",
    "DOM": "República Dominicana",
    "EGY": "Egypt; Egypt, Arab Rep.",
    "ESP": "España",
    "FRA": "Francia",
    "GBR": "UK; Britain; Great Britain; Reino Unido",
    "GMB": "The Gambia; Gambia, The",
    "GRC": "Grecia",
    "HKG": "Hong Kong; Hong Kong SAR, China",
    "IRN": "Iran; Iran, Islamic Rep.",
    "ITA": "Italia",
    "JPN": "Japón",
    "KGZ": "Kyrgyzstan; Kyrgyz Republic",
    "KOR": "South Korea; Korea; Korea, Rep.; Republic of Korea; Corea del Sur",
    "LAO": "Laos; Lao PDR",
    "MAC": "Macao; Macau; Macao SAR, China",
    "MDA": "Moldova",
    "MKD": "Macedonia",
    "MMR": "Burma",
    "NLD": "Holland; Países Bajos",
    "NOR": "Noruega",
    "PSE": "Palestine; West Bank and Gaza",
    "RUS": "Russia; Rusia",
    "SVK": "Slovakia; Slovak Republic",
    "SWE": "Suecia",
    "SWZ": "Swaziland",
    "SXM": "Sint Maarten",
    "SYR": "Syria",
    "TUR": "Turkey; Türkiye; Turquía",
    "TZA": "Tanzania",
    "USA": "United States; United States of America; US; Estados Unidos",
    "VCT": "Saint Vincent and the Grenadines",
    "VEN": "Venezuela; Venezuela, RB",
    "VNM": "Vietnam",
    "YEM": "Yemen; Yemen, Rep.",
    "ZAF": "Sudáfrica",
}

# The two-letter codes of ISO 3166, and Eurostat's EL for Greece.
_PAIRS = """
AW:ABW AO:AGO AI:AIA AL:ALB AE:ARE AR:ARG AM:ARM AG:ATG AU:AUS AT:AUT AZ:AZE BI:BDI BE:BEL BJ:BEN BF:BFA
BD:BGD BG:BGR BH:BHR BS:BHS BA:BIH BY:BLR BZ:BLZ BM:BMU BO:BOL BR:BRA BB:BRB BN:BRN BT:BTN BW:BWA CF:CAF
CA:CAN CH:CHE CL:CHL CN:CHN CI:CIV CM:CMR CD:COD CG:COG CO:COL KM:COM CV:CPV CR:CRI CW:CUW KY:CYM CY:CYP
CZ:CZE DE:DEU DJ:DJI DM:DMA DK:DNK DO:DOM DZ:DZA EC:ECU EG:EGY ES:ESP EE:EST ET:ETH FI:FIN FJ:FJI FR:FRA
GA:GAB GB:GBR GE:GEO GH:GHA GN:GIN GM:GMB GW:GNB GQ:GNQ GR:GRC GD:GRD GT:GTM GY:GUY HK:HKG HN:HND HR:HRV
HT:HTI HU:HUN ID:IDN IN:IND IE:IRL IR:IRN IQ:IRQ IS:ISL IL:ISR IT:ITA JM:JAM JO:JOR JP:JPN KZ:KAZ KE:KEN
KG:KGZ KH:KHM KN:KNA KR:KOR KW:KWT LA:LAO LB:LBN LR:LBR LC:LCA LK:LKA LS:LSO LT:LTU LU:LUX LV:LVA MO:MAC
MA:MAR MD:MDA MG:MDG MV:MDV MX:MEX MK:MKD ML:MLI MT:MLT MM:MMR ME:MNE MN:MNG MZ:MOZ MR:MRT MS:MSR MU:MUS
MW:MWI MY:MYS NA:NAM NE:NER NG:NGA NI:NIC NL:NLD NO:NOR NP:NPL NZ:NZL OM:OMN PK:PAK PA:PAN PE:PER PH:PHL
PL:POL PT:PRT PY:PRY PS:PSE QA:QAT RO:ROU RU:RUS RW:RWA SA:SAU SD:SDN SN:SEN SG:SGP SL:SLE SV:SLV SO:SOM
RS:SRB SS:SSD ST:STP SR:SUR SK:SVK SI:SVN SE:SWE SZ:SWZ SX:SXM SC:SYC SY:SYR TC:TCA TD:TCD TG:TGO TH:THA
TJ:TJK TM:TKM TT:TTO TN:TUN TR:TUR TW:TWN TZ:TZA UG:UGA UA:UKR UY:URY US:USA UZ:UZB VC:VCT VE:VEN VG:VGB
VN:VNM YE:YEM ZA:ZAF ZM:ZMB ZW:ZWE EL:GRC
"""
TWO_LETTERS = {pair[:2]: pair[3:] for pair in _PAIRS.split()}
