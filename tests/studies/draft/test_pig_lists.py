def test_a_list_of_defects_makes_a_section_that_asks_for_its_wall(desk):
    desk.table("tally.csv", "Distance [m],Depth,Length [mm]", [[100, 35, 50], [200, 20, 60]])
    desk.init("--date", "2024-05-14", status=2)
    assert '--column "Depth=depth_percent"' in desk.said

    fleet = desk.init("--date", "2024-05-14", "--column", "Depth=depth_percent")
    assert fleet["types"] == {"section": {"kind": "section"}}
    assert fleet["exports"]["files"]["tally.csv"] == {
        "unit": "line-1",
        "date": "2024-05-14",
        "columns": {"Depth": "depth_percent"},
    }
    assert "Its 2 defects are rejected until you fill in its `wall`" in desk.said
    assert "gasward replay" in desk.said
