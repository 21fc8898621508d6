def add_lever(tab, how, parameter, percent, cost):
    tab.pick(tab.page.get_by_role("textbox", name="Money can"), how)
    tab.pick(tab.page.locator(".lever-form").get_by_role("textbox", name="What"), parameter)
    tab.page.get_by_label("By at most").fill(percent)
    tab.page.get_by_label("Which costs").fill(cost)
    tab.click("Add this lever")


def test_levers_are_priced_and_the_plan_becomes_the_scenario(tab):
    tab.open("opioids?view=budget")
    add_lever(tab, "cut", "theta1", "30", "2 000 000")
    add_lever(tab, "raise", "zeta", "100", "1e6")
    tab.enter("budget.total", "2500000").choose("budget.from", "7").choose("budget.until", "9")
    assert "Spending 2,500,000 from January 2020 until January 2022 lowers" in tab.text("#view")
    assert len(tab.line("Best outcome", "budget")[0]) > 20
    assert "The best start is" in tab.text("#chart-timing")
    link = tab.click("Make this plan the scenario", "link").link
    assert link.all("change") == ["7..9:theta1:-22.5%", "7..9:zeta:100%"]
    assert link.text("view") == "compare"
