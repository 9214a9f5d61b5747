using TimeSegSim.Analysis.PetriNets;

namespace TimeSegSim.Tests.Analysis;

/// <summary>Deadlocks and flows, against a plain search and a plain game, both written here.</summary>
internal sealed class NetBehaviourTests
{
    [Test]
    public void RandomNetsDeadlockJustWhereAPlainSearchSays()
    {
        Dictionary<string, int> methods = [];
        Truth.ForSeeds(1500, random =>
        {
            var net = Conserving(random);
            var (found, (depth, mustEnd, mortal)) = (Liveness.Of(net, MarkedGraph.Of(net)), PlainSearch(net));
            methods[$"{found.Method} {found.CanDeadlock}"] = methods.GetValueOrDefault($"{found.Method} {found.CanDeadlock}") + 1;
            Assert.That((found.CanDeadlock, found.MustDeadlock, found.Witness?.Firings.Count),
                Is.EqualTo((depth is not null, mustEnd, depth)));
            Assert.That(found.Mortal, Is.EquivalentTo(mortal));
            if (found.Witness is not { } witness)
                return;
            long[] end = witness.Firings.Aggregate(Start(net), (marking, t) => Fired(net, marking, t)
                ?? throw new InvalidOperationException("It cannot fire."));
            Assert.That(end, Is.EqualTo(witness.Marking));
            Assert.That(net.Transitions.Select((_, t) => Fired(net, end, t)), Has.All.Null);
            Assert.That(new NetAnalysis(net, 1).Regime, Is.Not.EqualTo(Regime.Steady));
        });
        Assert.That(methods, Has.Count.AtLeast(6), string.Join("; ", methods));
    }

    [Test]
    public void SteadyFlowsAreThoseOfAPlainGameAndBoundsAreNotPassed()
    {
        int exact = 0,
            bounds = 0;
        Truth.ForSeeds(1200, random =>
        {
            var net = Conserving(random);
            if (new NetAnalysis(net, 1) is not { Regime: Regime.Steady } analysis)
                return;
            double[] played = PlainGame(net);
            _ = analysis.Bounds.Count > 0 ? bounds++ : exact++;
            foreach (var (t, flow) in analysis.Flows.Index())
                Assert.That(played[t], analysis.Bounds.Contains(t) ? Is.AtMost(flow + 0.02) : Is.EqualTo(flow).Within(0.02));
            if (analysis is { Bounds.Count: 0, Game: { } game })
                Assert.That(game.Flows, Is.EqualTo(analysis.Flows).Within(1e-3));
        });
        Assert.That(exact, Is.AtLeast(50));
        Assert.That(bounds, Is.Positive);
    }

    [Test]
    public void ARingOfForksRunsAtItsSlowestCircuitWithoutASearch([Values(12, 400)] int forks)
    {
        var net = new PetriNet(
            [.. Enumerable.Range(0, 2 * forks).Select(p => new NetPlace($"p{p}", p % 2 == 0 ? 1 : 2.5, p < 2 ? 3 : 0))],
            [.. Enumerable.Range(0, forks).Select(t => new Transition($"t{t}"))],
            [.. Enumerable.Range(0, 2 * forks)
                .SelectMany(p => new NetArc[] { new(p, p / 2, 1, true), new(p, (p / 2 + 1) % forks, 1, false) })]);
        var analysis = new NetAnalysis(net, 1);
        Assert.That((analysis.Regime, analysis.Liveness.CanDeadlock, analysis.Liveness.Markings), Is.EqualTo((Regime.Steady, false, 0)));
        Assert.That(analysis.Flows.Concat(analysis.Game?.Flows ?? [0]), Has.All.EqualTo(3 / (2.5 * forks)).Within(1e-12));
    }

    [TestCase(3, false, "steady", false)]
    [TestCase(60, false, "steady", false)]
    [TestCase(4, true, "not determined", true)]
    public void PhilosophersDeadlockOnlyIfTheyTakeOneForkAtATime(int count, bool inTurn, string regime, bool canDeadlock)
    {
        var point = InProcess.Point(Philosophers(count, inTurn));
        Assert.That((point["steady_state"].AsText(), point["can_deadlock"].AsText()), Is.EqualTo((regime, canDeadlock ? "true" : "false")));
        if (!canDeadlock)
            return;

        // Each gets hungry, and takes a left fork.
        Assert.That(point["firing_sequence"].Items(), Has.Count.EqualTo(2 * count));
    }

    [Test]
    public void ASearchThatGivesUpClaimsNothing()
    {
        var net = InProcess.Read(Philosophers(30, inTurn: true), TimeSegSim.Studies.Input.Models.NetReader.Read);
        Assert.That(Liveness.Search(new FiringRule(net), effort: 0.001), Has.Property("CanDeadlock").Null.And.Property("Mortal").Null);
    }

    [TestCase("wait:0:3 work:1", "load unload", "wait*2>load load>work work>unload unload*2>wait", "steady", 1.0, "")]
    [TestCase("wait:0:3 work:1", "load:1.2 unload", "wait*2>load load>work work>unload unload*2>wait", "none", 1.2, "load of 1.2")]
    [TestCase("wait:1:1 work:2", "load unload", "wait*2>load load>work work>unload unload*2>wait", "none", 0.0, "at the start")]
    [TestCase("a:1:4 b:1", "s t", "a*2>s s*2>b b*3>t t*3>a", "steady", 0.75, "")]
    [TestCase("a:1:3 b:1", "s t", "a*2>s s*2>b b*3>t t*3>a", "none", 0.0, "after 1 firing")]
    [TestCase("a:1:1 b:2:1 queue", "s t", "a>s s>a s>queue queue>t b>t t>b", "none", 1.0, "pile up in queue")]
    [TestCase("a:1:1 b:1 c:1", "s t u", "a>s s>a b>t t>c c>u u>b", "not determined", 1.0, "stop for good")]
    [TestCase("a:1:2 b:1 c:3:1", "s t u", "a>s s>b b>t t>a b>u c>u u>c", "not determined", double.NaN, "can deadlock")]
    public void SmallNetsGiveWhatWasWorkedOutOnPaper(string places, string transitions, string arcs, string regime, double flow,
        string words)
    {
        var point = InProcess.Point(Job(places, transitions, arcs));
        Assert.That(point["steady_state"].AsText(), Is.EqualTo(regime));
        Assert.That(point["reason"].AsText(), Does.Contain(words));
        if (!double.IsNaN(flow))
            Assert.That((point["transitions"]?[0]?["flow"]).AsNumber(), Is.EqualTo(flow).Within(1e-9));
    }

    [Test]
    public void WhereStepsCompeteTheFlowIsCalledABound()
    {
        var point = InProcess.Point(Job("jobs:0:2 robot:0:1 a:1 b:1.5 c:1", "s1 e1 s2 e2",
            "jobs>s1 robot>s1 s1>a a>e1 e1>robot e1>b b>s2 robot>s2 s2>c c>e2 e2>robot e2>jobs"));
        var first = point["transitions"]?[0];
        Assert.That(((first?["flow"]).AsNumber(), first?["is_bound"].AsText()), Is.EqualTo((0.5, "true")));
        Assert.That(point["warnings"].AsText(), Does.Contain("upper bound"));
        Assert.That((first?["measured"]).AsNumber(), Is.InRange(2 / 4.5, 0.5001), "from both jobs in step to a robot that never rests");
    }

    /// <summary>Places as name:delay:tokens, transitions as name:flow, and arcs as from*weight&gt;to.</summary>
    private static string Job(string places, string transitions, string arcs)
    {
        static string List(string items, char[] marks, Func<string[], string> table) =>
            string.Join(", ", items.Split(' ').Select(item => $"{{ {table([.. item.Split(marks), "0", "0"])} }}"));
        return "kind = \"petri\"\n[petri]\n"
            + $"places = [{List(places, [':'], p => $"name = \"{p[0]}\", delay = {p[1]}, tokens = {p[2]}")}]\n"
            + $"transitions = [{List(transitions, [':'], t => $"name = \"{t[0]}\"{(t.Length > 3 ? $", flow = {t[1]}" : "")}")}]\n"
            + $"arcs = [{List(arcs, ['*', '>'], a => $"from = \"{a[0]}\", to = \"{a[^3]}\", weight = {(a.Length > 4 ? a[1] : "1")}")}]\n";
    }

    private static string Philosophers(int count, bool inTurn)
    {
        string Each(Func<int, int, string> text) => string.Join(' ', Enumerable.Range(0, count).Select(i => text(i, (i + 1) % count)));
        return Job(Each((i, _) => $"fork{i}:0:1 hungry{i} half{i} eating{i}:1"), Each((i, _) => $"come{i}:0.1 left{i} right{i} end{i}"),
            Each((i, next) =>
                $"come{i}>hungry{i} hungry{i}>left{i} fork{i}>left{i} left{i}>half{i} half{i}>right{i} "
                    + $"fork{next}>{(inTurn ? "right" : "left")}{i} "
                + $"right{i}>eating{i} eating{i}>end{i} end{i}>fork{i} end{i}>fork{next}"));
    }

    /// <summary>Rings of places through random transitions, each of which keeps its tokens. Some move them in batches.</summary>
    private static PetriNet Conserving(Random random)
    {
        int transitions = random.Next(2, 6);
        List<NetPlace> places = [];
        List<NetArc> arcs = [];
        for (int ring = 0, rings = random.Next(1, 4); ring < rings; ring++)
        {
            int[] order = [.. Enumerable.Range(0, transitions)];
            random.Shuffle(order);
            int first = places.Count,
                length = ring == 0 ? transitions : random.Next(1, transitions + 1),
                size = random.Next(3) == 0 ? random.Next(1, length + 1) : length,
                heaviest = random.Next(3) == 0 ? 3 : 1;
            places.AddRange(Enumerable.Range(first, size)
                .Select(p => new NetPlace($"p{p}", random.Next(1, 4), random.Next(2 + heaviest / 2))));
            for (int i = 0; i < length; i++)
            {
                int weight = random.Next(1, heaviest + 1);
                arcs.AddRange(new NetArc(first + i % size, order[i], weight, false),
                    new NetArc(first + (i + 1) % length % size, order[i], weight, true));
            }
        }

        return new PetriNet(places, [.. Enumerable.Range(0, transitions).Select(t => new Transition($"t{t}"))], arcs);
    }

    private static long[] Start(PetriNet net) => [.. net.Places.Select(place => place.Tokens)];

    private static long[]? Fired(PetriNet net, long[] marking, int transition)
    {
        long[] next = [.. marking];
        var own = net.Arcs.Where(arc => arc.Transition == transition).OrderBy(arc => arc.Produces);
        return own.All(arc => (next[arc.Place] += arc.Produces ? arc.Weight : -arc.Weight) >= 0) ? next : null;
    }

    private static (int? Depth, bool MustEnd, int[] Mortal) PlainSearch(PetriNet net)
    {
        List<(long[] Marking, int Depth)> found = [(Start(net), 0)];
        Dictionary<string, int> numbers = new() { [string.Join(',', Start(net))] = 0 };
        List<(int From, int Transition, int To)> edges = [];
        var all = Enumerable.Range(0, net.Transitions.Count).ToList();
        for (int at = 0; at < found.Count; at++)
        {
            foreach (int t in all)
            {
                if (Fired(net, found[at].Marking, t) is not { } next)
                    continue;
                if (numbers.TryAdd(string.Join(',', next), found.Count))
                    found.Add((next, found[at].Depth + 1));
                edges.Add((at, t, numbers[string.Join(',', next)]));
            }
        }

        var (leaving, entering) = (edges.ToLookup(edge => edge.From), edges.ToLookup(edge => edge.To));
        int Spread(IEnumerable<int> seeds, Func<int, HashSet<int>, bool> joins)
        {
            var (set, open) = (seeds.ToHashSet(), new Queue<int>(seeds));
            while (open.TryDequeue(out int at))
                entering[at].Where(edge => joins(edge.From, set) && set.Add(edge.From)).ToList().ForEach(edge => open.Enqueue(edge.From));
            return set.Count;
        }

        var dead = Enumerable.Range(0, found.Count).Where(at => !leaving[at].Any()).ToList();
        return (dead.Min(at => (int?)found[at].Depth),
            Spread(dead, (at, set) => leaving[at].All(edge => set.Contains(edge.To))) == found.Count,
            [.. all.Where(t => Spread(edges.Where(edge => edge.Transition == t).Select(edge => edge.From), (_, _) => true) < found.Count)]);
    }

    /// <summary>Tick by tick, with the first transition first. All delays are whole, and at least 1.</summary>
    private static double[] PlainGame(PetriNet net)
    {
        const int Ticks = 1500;
        long[][] ripe = [.. Enumerable.Range(0, Ticks + 4).Select(_ => new long[net.Places.Count])];
        long[] ready = Start(net);
        double[] flows = new double[net.Transitions.Count];
        for (int now = 0; now < Ticks; now++)
        {
            ready = [.. ready.Zip(ripe[now], (a, b) => a + b)];
            for (int t = 0; t < flows.Length; t++)
            {
                for (; net.Takes[t].All(end => ready[end.Place] >= end.Weight); flows[t] += 1.0 / Ticks)
                {
                    Array.ForEach(net.Takes[t], end => ready[end.Place] -= end.Weight);
                    Array.ForEach(net.Gives[t], end => ripe[now + (int)net.Places[end.Place].Delay][end.Place] += end.Weight);
                }
            }
        }

        return flows;
    }
}
