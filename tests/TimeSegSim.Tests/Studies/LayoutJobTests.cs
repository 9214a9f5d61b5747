using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Output.Lines;

namespace TimeSegSim.Tests.Studies;

/// <summary>Layouts as users give them, in every kind of job.</summary>
internal sealed class LayoutJobTests
{
    private const string Exponential = InProcess.Exponential,
        Run = "\n[run]\njobs = 1000\n",
        Three = "[line]\nbuffer = 1\nservice = 1\nstations = [{ name = \"a\" }, { name = \"b\" }, { name = \"c\" }]\n",
        Loop = "[[line.loops]]\nfirst = \"a\"\nlast = \"c\"\ncarriers = 2\n",
        Conwip =
            $"[line]\nbuffer = inf\nservice = {Exponential}\nstations = [{{ name = \"a\" }}, {{ name = \"b\" }}, {{ name = \"c\" }}]\n"
                + $"{Loop}";

    [TestCase("line.stations.a.after=\"c\"", "a comes after c comes after b comes after a")]
    [TestCase("line.stations.b.after=\"b\"", "b comes after b")]
    [TestCase("line.stations.c.after=\"a\"", "2 last stations, b and c")]
    [TestCase("line.stations.c.after=[\"b\", \"b\"]", "names b twice")]
    [TestCase("line.stations.c.after=\"bb\"", "'bb', and there is no such station")]
    [TestCase("line.stations.c.buffer=[1, 2]", "lists 2 values, and the station has 1 input")]
    [TestCase("line.stations.a.transport=3", "no station feeds this one")]
    [TestCase("line.loops.1.carriers=0", "no job could ever go from a to c")]
    [TestCase("line.loops.1.first=\"c\"|line.loops.1.last=\"a\"", "Swap first and last")]
    [TestCase("line.loops.1.buffer=0|line.loops.1.carriers=5", "from a to c would lock with every place full. It can hold at most 4")]
    [TestCase("line.blocking=communication", "(from a to c) needs manufacturing blocking")]
    [TestCase("line.blocking=communication|line.transport=1", "line.stations.b.transport needs manufacturing")]
    [TestCase("line.stations.b.initial.jobs=2|line.stations.c.initial.jobs=1", "at time 0 hold 3")]
    [TestCase("line.stations.c.after=[\"a\", \"b\"]|line.stations.b.initial.jobs=1", "between a split and its join")]
    [TestCase("line.service=0", "take no time at all")]
    [TestCase("line.arrivals=1.4", "the loop from a to c has too few carriers")]
    [TestCase("line.loops=[]|line.arrivals=2.5|line.stations.b.transport=30", "the way from a to b has too few places")]
    [TestCase("line.stations.c.buffer.2=3", "has no entry '2'. The station has 1 input")]
    [TestCase("line.loops.1.name=\"2\"", "could mean another loop")]
    [TestCase(
        "line.loops=[]|line.buffer=inf|line.stations.b.after=[]|line.stations.c.after=[\"a\", \"b\"]|line.stations.a.service=2",
        "branches that meet at c"
    )]
    [TestCase("line.stations.b.servers=3|run.engine=recursion", "too few carriers or free places to fill its parallel servers")]
    public void ABadLayoutIsRefusedWithItsStationsAndTheCure(string settings, string words) =>
        Assert.That(
            () => InProcess.Check(Three + Loop + Run, "", settings.Split('|')),
            Throws.TypeOf<BadInputException>().With.Message.Contains(words)
        );

    [TestCase("line.transport=0")]
    [TestCase("line.loops=[]")]
    [TestCase("line.stations.a.after=[]|line.stations.b.after=\"a\"|line.stations.c.after=[2]")]
    [TestCase("line.stations.b.transport=[0]|line.stations.c.transport=0")]
    public void ANewKeyAtItsDefaultKeepsTheHash(string settings) =>
        Assert.That(
            InProcess.Check(Three + Run, "", settings.Split('|')).DefaultFolder,
            Is.EqualTo(InProcess.Check(Three + Run).DefaultFolder)
        );

    [TestCase("name,after,buffer,transport,mean\na,,,,1\nb,-,,,2\nc,\"a, b\",3;inf,1.5;2,3\nd,,1,4,1\n")]
    [TestCase("Name;After;Buffer;Transport;Mean\r\na;;;0;1\r\nb;none;0;0;2\r\nc;a + b;3 | inf;1,5 | 2;3\r\nd;3;1;4;1\r\n")]
    public void ATableGivesTheLayoutThatTheJobFileDoes(string table)
    {
        using var scratch = new Scratch();
        scratch.Write("stations.csv", table);
        var written = InProcess.Point(
            "[line]\nstations = [{ name = \"a\", service = 1 }, { name = \"b\", after = [], service = 2 },\n"
                + "{ name = \"c\", after = [\"a\", \"b\"], buffer = [3, inf], transport = [1.5, 2], service = 3 },\n"
                + $"{{ name = \"d\", buffer = 1, transport = 4, service = 1 }}]{Run}replications = 2"
        );
        var read = InProcess.Check(
            $"[line]\nservice = {{ dist = \"fixed\" }}\nstations = \"stations.csv\"{Run}replications = 2",
            scratch.Folder
        );
        Assert.That(InProcess.Points(read)[0].ToJsonString(), Is.EqualTo(written.ToJsonString()));
    }

    [Test]
    public void ACellThatCouldBeAListOrADecimalIsRefused()
    {
        using var scratch = new Scratch();
        scratch.Write("stations.csv", "name,after,buffer,transport\na + x,,,\nb,-,,\nc,\"a + x;b\",2,10|30\nd,\"c,b\",2,\"10,30\"\n");
        string refusal = InProcess.Refusal($"[line]\nservice = 1\nstations = \"stations.csv\"{Run}", scratch.Folder);
        Assert.That(refusal, Does.StartWith("stations.csv:5: the transport '10,30' could be one number").And.Not.Contain("\n"));
    }

    [TestCase("line.stations.c.buffer.2=9", "line.stations.c.buffer=[1, 9]")]
    [TestCase("line.stations.c.buffer=4|line.stations.c.buffer.1=inf", "line.stations.c.buffer=[inf, 4]")]
    [TestCase("line.stations.c.transport.1=2", "line.stations.c.transport=[2, 0]")]
    public void ADottedKeySetsOneInputOfSeveral(string settings, string list)
    {
        string Folder(string more) => InProcess.Check(Three + Run, "", ["line.stations.c.after=[1, 2]", .. more.Split('|')]).DefaultFolder;
        Assert.That(Folder(settings), Is.EqualTo(Folder(list)));
    }

    /// <summary>The first 2,000 jobs go at the station's own rate of 1, and the carriers then allow a fifth of that.</summary>
    [Test]
    public void ARunOnTheFirstStockOfCarriersWarnsAndAPrecisionGoesPastIt()
    {
        string Job(string run) =>
            InProcess.Line(2, 5, $"loops = [{{ first = 1, last = 2, carriers = 2000, transport = 1e4 }}]\n[run]\n{run}");
        Assert.That(InProcess.Point(Job("jobs = 2000"))["warnings"].AsText(), Does.Contain("too short"));
        var precise = InProcess.Point(Job("precision = 0.05"));
        Assert.That(precise["throughput"].AsNumber(), Is.EqualTo(0.2).Within(1).Percent);
        Assert.That((precise["run"]?["length"]).AsNumber(), Is.LessThan(1e8));
    }

    /// <summary>Three equal exponential stations and w cards give w / (w + 2) of their rate.</summary>
    [Test]
    public void EveryKindReachesTheCarriers()
    {
        const string Long = "[run]\njobs = 5000\nwarmup = 100\n",
            Key = "\"line.loops.1.carriers\"";
        Assert.That(
            InProcess.Point($"kind = \"solve\"\n{Conwip}", "line.loops.1.carriers=7")["throughput"].AsNumber(),
            Is.EqualTo(7.0 / 9).Within(1e-12)
        );
        Truth.Holds(
            InProcess
                .Point($"kind = \"compare\"\n{Conwip}{Long}[compare]\nalternatives = [{{ set = {{ {Key} = 6 }} }}]")["differences"]
                ?[0],
            0.25
        );
        Truth.Holds(
            InProcess.Point($"kind = \"experiment\"\n{Conwip}{Long}[experiment.factors]\n{Key} = [2, 8]")["responses"]?[0]?["effects"]?[0],
            0.3
        );
        var best = InProcess.Point(
            $"kind = \"optimize\"\n{Conwip}{Long}[optimize]\nmaximize = \"throughput\"\nobservations = 600\nchoose = {{ {Key} = [1, 4, "
                + $"12] }}\ncost = {{ {Key} = 0.05 }}"
        )["best"];
        Assert.That(best?["params"].AsText(), Does.EndWith("= 4"));
    }

    [Test]
    public void TheChainTakesLostArrivalsAndErlangServiceAndRefusesTransportByName()
    {
        string[] settings =
        [
            $"line.arrivals={Exponential}",
            "line.stations.a.buffer=2",
            "line.stations.b.service={ dist = \"erlang\", mean = 1, k = 3 }",
        ];
        JsonNode exact = InProcess.Point($"kind = \"solve\"\n{Conwip}", settings),
            simulated = InProcess.Point(
                $"{Conwip}[run]\njobs = 3e5\nwarmup = 100",
                [.. settings, "line.stations.c.initial={ jobs = 2, down = 5 }"]
            );
        foreach (string key in new[] { "throughput", "lost", "flow_time", "wip" })
            Truth.Holds(simulated[key], exact[key].AsNumber(), key);
        Truth.Holds(simulated["stations"]?[0]?["waiting_time"], (exact["stations"]?[0]?["waiting_time"]).AsNumber());
        Assert.That(
            InProcess.Refusal($"kind = \"solve\"\n{Conwip}transport = 1"),
            Does.Contain("transport time at the carriers' way back to a")
        );
    }

    [TestCase("", "", "recursion engine. It is the fastest that fits")]
    [TestCase(
        "servers = 2",
        "percentiles = [95]",
        "event-list engine. It is the fastest that fits: the recursion engine cannot take percentiles of flow time where jobs overtake at"
    )]
    [TestCase("servers = 500", "", "event-list engine. With so many parallel servers")]
    [TestCase("", "engine = \"event-list\"", "event-list engine, which the job names")]
    public void CheckSaysWhichEngineAndWhy(string line, string run, string words) =>
        Assert.That(InProcess.Check(InProcess.Line(2, 1, $"transport = 1\n{line}{Run}{run}")).First.Plan, Does.Contain(words));

    /// <summary>
    /// Of the jobs that M/M/∞ finishes by time 2, the mean time is (4 / e²) / (1 + 1 / e²), and not that of the k-th out.
    /// </summary>
    [Test]
    public void AShortReplicationsFlowTimeIsThatOfTheJobsThatLeft()
    {
        var point = InProcess.Point(
            InProcess.Line(1, 0, "servers = 40\narrivals = { dist = \"exponential\", rate = 10 }\n[run]\nhorizon = 2\nreplications = 4000")
        );
        Assert.That(point["run"]?["engine"].AsText(), Is.EqualTo("recursion"));
        Truth.Holds(point["flow_time"], 4 / (Math.Exp(2) + 1));
    }

    [Test]
    public void FixedTimesNameTheirCircuitAndThePetriNetAgrees()
    {
        using var scratch = new Scratch();
        const string Line = Three + Loop + "transport = 7\nbuffer = 20\n";
        var point = InProcess.Point(Line + Run);
        Assert.That(point["cycle_time"].AsNumber(), Is.EqualTo(5));
        Assert.That(point["critical_circuit"]?["text"].AsText(), Does.Contain("loop from a to c limit this line, and 10 would be enough"));
        InProcess.RunInto(scratch["net"], InProcess.Check($"kind = \"petri\"\n{Line}"));
        var read = InProcess.Points(InProcess.Check("kind = \"petri\"\n[petri]\nfile = \"net/net.pnml\"", scratch.Folder))[0];
        Assert.That(read["transitions"].Items().Select(one => one?["flow"].AsNumber()), Has.Exactly(6).EqualTo(0.2).Within(1e-9));
        Shell.Need("dot");
        Assert.That(Shell.Run(scratch.Folder, "dot", "-Tcanon", "net/net.dot").Expect(0).Error, Is.Empty);
    }

    /// <summary>An empty M/M/1 queue's first job is in the running one's state just if that one is idle too, as half of them are.</summary>
    [Test]
    public void CouplingCountsJobsOnAnyPlantAndSaysWhenPathsNeverMeet()
    {
        string Queue(string more) =>
            "kind = \"coupling\"\n"
            + InProcess.Line(1, 0, $"arrivals = {{ dist = \"exponential\", mean = 2 }}\n[run]\nreplications = 4000\n{more}");
        double capped = double.Parse(InProcess.Point(Queue("[coupling]\nmax_jobs = 1"))["warnings"]?[0].AsText().Split(' ')[0] ?? "");
        Assert.That(capped, Is.EqualTo(2000).Within(130));
        Assert.That(InProcess.Point(Queue(""))["coupling_jobs"].AsNumber(), Is.InRange(2, 8));
        var never = InProcess.Point(
            "kind = \"coupling\"\n" + InProcess.Line(1, 0, "servers = 3\n[run]\nreplications = 9\n[coupling]\nmax_jobs = 500")
        );
        Assert.That((never["coupling_jobs"].AsNumber(), never["coupling_jobs_at_least"].AsNumber()), Is.EqualTo((double.NaN, 500.0)));
    }

    [Test]
    public void NoTwoStationsOrWaysOfADrawingLieOnEachOther() => Truth.ForSeeds(100, random =>
        {
            var plant = RandomLayouts.Read(random.Layout(60, () => "service = 1", [1], ["3"], [0]));
            var plan = new FloorPlan([
                .. plant.Stations.Select(own => new StationResult(own.Name, 1, 4)
                    {
                        Inputs = own.Inputs?.Select(input => InputResult.Of(plant, input)).ToArray(),
                    }),
                ]);
            var between = plan.Ways.SelectMany(way =>
                Enumerable
                    .Range(plan.Columns[way.From] + 1, plan.Columns[way.To] - plan.Columns[way.From] - 1)
                    .Select(column => (column, way.Lane))
            );
            Assert.That(plan.Columns.Zip(plan.Lanes).Concat(between), Is.Unique);
            Assert.That(plan.Ways.Select(way => (plan.Columns[way.To], way.Lane)), Is.Unique, "Each buffer has a place of its own.");
        });
}
