using TimeSegSim.Analysis.PetriNets;

namespace TimeSegSim.Tests.Analysis;

internal sealed class PetriNetTests
{
    private static string Figure1 => File.ReadAllText(Path.Combine(Scratch.Root, "jobs", "petri-figure-1.toml"));

    [Test]
    public void Figure1GivesThePapersMatrixInvariantAndUtilisation()
    {
        var point = InProcess.Point(Figure1);
        Assert.That(
            point["incidence"].AsText(),
            Is.EqualTo("[[1, -1, 0, 0, 0, 0], [0, 1, -1, 0, 0, 0], [0, 0, 0, 1, -1, 0], [0, 0, 0, 0, 1, -1], [0, -1, 1, 0, -1, 1]]")
        );
        Assert.That(point["place_invariants"].AsText(), Is.EqualTo("[P13 = 1, P23 = 1, P0 = 1]"));
        Assert.That(point["transition_invariants"].Items(), Has.Count.EqualTo(2));
        Assert.That((point["resources"]?[0]?["utilization"]).AsNumber(), Is.EqualTo(0.1 * 3 + 0.2 * 2).Within(1e-15));
    }

    [Test]
    public void AClosedNetRunsAsFastAsItsSlowestCircuit()
    {
        double Flow(int fixtures) =>
            (InProcess.Point(Embedded.Text("petri.toml"), $"petri.tokens.fixtures={fixtures}")["transitions"]?[0]?["flow"]).AsNumber();
        Assert.That(new[] { Flow(1), Flow(2), Flow(5) }, Is.EqualTo(new[] { 1 / 8.0, 2 / 8.0, 1 / 3.0 }).Within(1e-15));
    }

    [TestCase(", flow = 0.2", "", "not determined", "input T21")]
    [TestCase("flow = 0.2", "flow = 0.4", "none", "P0 has a load of 1.1")]
    [TestCase("name = \"T13\"", "name = \"T13\", flow = 0.05", "none", "T13 must fire at 0.1")]
    [TestCase(", tokens = 1", "", "none", "deadlocked")]
    public void ANetWithoutASteadyStateSaysWhatIsMissing(string good, string bad, string regime, string words)
    {
        var point = InProcess.Point(Figure1.Replace(good, bad, StringComparison.Ordinal));
        Assert.That(point["steady_state"].AsText(), Is.EqualTo(regime));
        Assert.That(point["reason"].AsText(), Does.Contain(words));
    }

    [Test]
    public void InvariantsCancelTheMatrixAndABasisSpansTheirSpace() => Truth.ForSeeds(200, random =>
        {
            int places = random.Next(1, 8),
                transitions = random.Next(1, 6);
            var net = new PetriNet(
                [.. Enumerable.Repeat(new NetPlace(""), places)],
                [.. Enumerable.Repeat(new Transition(""), transitions)],
                [
                    .. Enumerable
                        .Range(0, random.Next(14))
                        .Select(_ => new NetArc(random.Next(places), random.Next(transitions), random.Next(1, 4), random.Next(2) == 0)),
                ]
            );
            var rows = net.Incidence(byPlace: true);
            var (minimal, basis) = (Invariants.Minimal(rows) ?? [], Invariants.Basis(rows) ?? []);
            foreach (var weights in minimal.Concat(basis))
            {
                Assert.That(
                    Enumerable
                        .Range(0, transitions)
                        .Select(t => weights.Sum(entry => (long)(entry.Value * rows[entry.Key].GetValueOrDefault(t)))),
                    Has.All.Zero
                );
            }

            Assert.That(minimal.SelectMany(weights => weights.Values).Select(weight => weight.Sign), Has.All.EqualTo(1));
            Assert.That(
                basis,
                Has.Count.EqualTo(
                    places
                        - MathNet
                            .Numerics.LinearAlgebra.Matrix<double>.Build.Dense(places, transitions, (p, t) =>
                                (double)rows[p].GetValueOrDefault(t)
                            )
                            .Rank()
                )
            );
        });

    [Test]
    public void ANetComesBackFromItsOwnPnml()
    {
        Shell.Need("dot");
        using var scratch = new Scratch();
        var job = InProcess.Check(Figure1.Replace("P13", "<a href='x'>&\\\"", StringComparison.Ordinal));
        InProcess.RunInto(scratch["out"], job);
        Assert.That(
            InProcess.Run(InProcess.Check("kind = \"petri\"\n[petri]\nfile = \"out/net.pnml\"", scratch.Folder)).Results,
            Is.EqualTo(InProcess.Run(job).Results)
        );
        Shell.Run(scratch.Folder, "dot", "-Tcanon", "out/net.dot").Expect(0);
    }

    [Test]
    public void APnmlFileCannotPullInAnotherFile()
    {
        using var scratch = new Scratch();
        scratch.Write(
            "net.pnml",
            $"<!DOCTYPE pnml [<!ENTITY x SYSTEM \"{scratch.Write("other.txt", "private")}\">]><pnml><net><place "
                + "id=\"p\"><name><text>&x;</text></name></place></net></pnml>"
        );
        Assert.That(
            InProcess.Refusal("kind = \"petri\"\n[petri]\nfile = \"net.pnml\"", scratch.Folder),
            Does.Contain("DOCTYPE").And.Not.Contain("private")
        );
    }
}
