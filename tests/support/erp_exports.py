"""Orders written as Odoo and ERPNext export them, under the labels of their fields.

FP-26350001 is a fill of 300 jars of A in 2026-W36. FP-26350007 buys its 300 jars, and FP-26350008
its honey and its lids.
"""

_MANUFACTURING = (
    "Reference,Product,Product/Internal Reference,Start,Source,Quantity To Produce,State"
)
_PURCHASES = (
    "Order Reference,Vendor,Source Document,Status,Order Lines/Product/Internal Reference,"
    "Order Lines/Expected Arrival,Order Lines/Quantity,Order Lines/Received Qty,"
    "Order Lines/Unit of Measure"
)
_ITEMS = "Item Code (Items),Required By (Items),Quantity (Items),UOM (Items)"

# As they are straight after the import.
IMPORTED = {
    "odoo": {
        "firm_orders": f"""{_MANUFACTURING}
WH/MO/00011,[A] Acacia,A,2026-08-31 12:00:00,FP-26350001,300.0,Draft
""",
        "component_receipts": f"""{_PURCHASES}
P00021,Acme,FP-26350008,RFQ,HONEY,2026-08-31 12:00:00,64.3,0.0,kg
,,,,LID,2026-08-31 12:00:00,300.0,0.0,Units
P00022,Glass,FP-26350007,RFQ Sent,JAR,2026-08-31 12:00:00,300.0,0.0,Units
P00023,Glass,,RFQ,JAR,2026-08-31 12:00:00,9000.0,0.0,Units
""",
    },
    "erpnext": {
        "firm_orders": f"""ID,Purpose,Status,{_ITEMS}
FP-26350001,Manufacture,Pending,A,2026-09-01,300.0,Nos
""",
        "component_receipts": f"""ID,Purpose,Status,{_ITEMS},Received Qty (Items)
FP-26350008,Purchase,Partially Ordered,HONEY,2026-08-31,64.3,Kg,0.0
,,,LID,2026-08-31,300.0,Nos,0.0
FP-26350007,Purchase,Draft,JAR,2026-08-31,300.0,Nos,0.0
""",
    },
}

# A week later, 100 of the jars have been filled early, and 100 jars and lids have come for them.
UNDER_WAY = {
    "odoo": {
        "firm_orders": f"""{_MANUFACTURING}
WH/MO/00011-001,[A] Acacia,A,2026-08-28 09:00:00,FP-26350001,100.0,Done
WH/MO/00011-002,[A] Acacia,A,2026-08-31 12:00:00,FP-26350001,200.0,Confirmed
""",
        "fills_done": """Reference,Product/Internal Reference,End,Source,Quantity Produced,State
WH/MO/00011-001,A,2026-08-28 14:00:00,FP-26350001,100.0,Done
""",
        "component_receipts": f"""{_PURCHASES}
P00021,Acme,FP-26350008,Purchase Order,HONEY,2026-08-31 12:00:00,64.3,0.0,kg
,,,,LID,2026-08-31 12:00:00,300.0,100.0,Units
P00022,Glass,FP-26350007,Locked,JAR,2026-08-31 12:00:00,300.0,100.0,Units
""",
    },
    "erpnext": {
        "firm_orders": """\
ID,Status,Item To Manufacture,Qty To Manufacture,Manufactured Qty,Planned Start Date,\
Material Request
MFG-WO-2026-00011,In Process,A,300.0,100.0,2026-08-31 00:00:00,FP-26350001
""",
        "fills_done": """\
ID,Status,Item To Manufacture,Manufactured Qty,Actual End Date,Material Request
MFG-WO-2026-00009,Completed,B,300.0,2026-08-20 16:12:09,FP-26330004
""",
        "component_receipts": f"""\
ID,Supplier,Status,{_ITEMS},Received Qty (Items),Material Request (Items)
PUR-ORD-2026-00021,Acme,To Receive and Bill,HONEY,2026-08-31,64.3,Kg,0.0,FP-26350008
,,,LID,2026-08-31,300.0,Nos,100.0,FP-26350008
PUR-ORD-2026-00022,Glass,To Receive,JAR,2026-08-31,300.0,Nos,100.0,FP-26350007
PUR-ORD-2026-00020,Acme,To Bill,LID,2026-08-31,900.0,Nos,900.0,
""",
    },
}
