"""Random plants of any size, with any mix of the features of a line."""

import cpplan

FEATURES = ("sides", "unattended", "setups", "tools", "staff", "rules", "choices", "peak")
UNTIMED = ("parallel", "u")
CYCLE = 40


def random_plant(chance, size, features, folder):
    """Give a problem and the keywords of its line. The tasks' own order meets the conditions."""
    tasks, lines, options = range(size), [], {}
    times = [chance.choice([0, 3, 5, 7, 8, 11, 13, 17, 22]) for _ in tasks]
    columns = {}

    def column(key, values, share):
        columns[key] = {t: chance.choice(values) for t in tasks if chance.random() < share or not t}

    for task in tasks[2:]:
        for _ in range(chance.choice([0, 1, 1, 2])):
            a, b = chance.sample(range(max(0, task - 8), task), 2)
            forms = [f"t{a} -> t{task}"] * 3
            if "choices" in features:
                forms += [f"t{a} or t{b} -> t{task}", f"(t{a} -> t{task}) or (t{b} -> t{a})"]
            lines.append(chance.choice(forms))
    if "sides" in features:
        column("side", "LR", 0.5)
        options["two_sided"] = "side"
    if "unattended" in features:
        column("machine", [4, 15, 55], 0.08)
        options["unattended"] = "machine"
    if "setups" in features:
        near = [(a, b) for a in tasks for b in tasks if abs(a - b) < 9 and chance.random() < 0.6]
        lines += [
            f"setup t{a} t{b} {chance.randint(0, 4) * (a != b)} back={chance.randint(0, 5)}"
            for a, b in near
        ]
    if "tools" in features:
        column("tool", "xyz", 0.6)
        options["setups"] = "tool=2"
    if "staff" in features:
        column("skill", ["weld"], 0.05)
        column("W00", ["-", 2, 9], 0.4)
        rows = [
            f"W{at:02};{chance.choice([1, 1, 0.8, 1.25])};{'weld' * (at % 2)};{'2-4' * (at == 2)}"
            for at in range(4 + sum(times) // 22)
        ]
        (folder / "staff.csv").write_text("\n".join(["name;pace;skills;stations", *rows]))
        options |= {"staff": folder / "staff.csv", "skill": "skill"}
    if "rules" in features:
        column("zone", "pq", 0.25)
        column("space", [1, 2], 0.5)
        options |= {"zones": "zone", "limits": "space=5"}
        a, b = chance.sample(range(size - 1), 2)
        times[a] = times[a + 1] = 5
        for key in ("zone", "side", "machine"):
            columns.get(key, {}).pop(a + 1, None)
        lines += [f"together(t{a}, t{a + 1})", f"station(t{size - 1}, {size // 9 + 1}, {size})"]
        lines += [f"apart(t{b}, t{b + 1})"] * (a != b)
    if "peak" in features:
        more = [chance.randint(0, time // 2) for time in times]
        columns["v0"] = {t: times[t] - more[t] for t in tasks}
        columns["v1"] = {t: times[t] + more[t] for t in tasks}
        options |= {"variants": ["v0=1", "v1=1"], "peak": 52}
    if not {"sides", "unattended"} & set(features):
        options |= {"parallel": 2} if "parallel" in features else {}
        options |= {"shape": "u"} if "u" in features else {}
    for task in tasks:
        cells = " ".join(f"{key}={own[task]}" for key, own in columns.items() if task in own)
        lines.append(f"task t{task} time={times[task]} {cells}")
    return cpplan.parse("\n".join(lines)), options
