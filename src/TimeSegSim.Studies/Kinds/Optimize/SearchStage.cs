using TimeSegSim.Analysis.Search;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Studies.Kinds.Optimize;

/// <summary>The search: a pilot of random designs where one is needed, then independent chains whose observations are pooled.</summary>
/// <param name="request">Wraps a chain as a request.</param>
internal sealed class SearchStage(DesignSpace space, SearchPlan plan, Func<ChainWork, byte[]> request)
{
    /// <summary>Of the progress bar, as of the budget.</summary>
    public const double ProgressShare = 0.6;

    public Visits Visits { get; } = new();

    /// <summary>The first chain's own answer as its budget is spent.</summary>
    public List<int[]> Trace { get; private set; } = [];

    public Ruler Ruler { get; private set; }

    public long OffRuler { get; private set; }

    public long Observations => Visits.All.Values.Sum(tally => tally.Observations.Count);

    public int[] Best => Visits.Best(plan.Method, design => plan.Adjacent ? space.Degree(design) : 1);

    public void Run(Session session, long budget)
    {
        long pilot = plan.NeedsPilot ? Math.Clamp(budget / 16, 8, 1024) : 0;
        if (pilot > 0)
            RunPilot(session, pilot);
        for (int wave = 0; wave < plan.Waves; wave++)
        {
            Ruler =
                plan.Range is var (low, high) ? new Ruler(low, high, plan.Tests)
                : plan.Method == Method.Random ? default
                : FitRuler(wave);

            // The even design is often close to the best, and a random one in a large space never is.
            List<int[]> starts =
                plan.StartsAtRandom || plan.Method == Method.Random
                    ?
                    [
                        [],
                    ]
                : wave == 0 ? [space.Even, .. Visits.Leaders(Math.Max(1, plan.Chains / 2))]
                : Visits.Leaders(plan.Chains);
            long share = (budget - pilot) * (wave + 1) / plan.Waves - (budget - pilot) * wave / plan.Waves;
            var chains = Enumerable
                .Range(0, plan.Chains)
                .Select(i => new ChainWork(
                    wave * plan.Chains + i,
                    plan.Method,
                    plan.Adjacent,
                    Ruler,
                    share * (i + 1) / plan.Chains - share * i / plan.Chains,
                    starts[i % starts.Count]
                ));
            var progress = (ProgressShare * wave / plan.Waves, ProgressShare * (wave + 1) / plan.Waves);
            var answers = RunWave(session, $"wave {wave}", [.. chains.Where(chain => chain.Budget > 0)], progress);
            (Trace, OffRuler) = (answers.Count > 0 ? answers[0].Trace : Trace, OffRuler + answers.Sum(answer => answer.OffRuler));
        }
    }

    private Ruler FitRuler(int wave)
    {
        double[] means = [.. Visits.Observed.Select(entry => entry.Value.Observations.Mean).Order()];
        double noise = Visits.Noise,
            least = 1e-9 * Math.Max(1e-9, Math.Abs(means[0]));
        double margin = (means[^1] - means[0]) / 10 + 3 * noise + least;
        if (plan.Waves == 1)
            return new Ruler(means[0] - margin, means[^1] + margin, plan.Tests);

        // Designs far behind the leader are then refused at their first test, and the budget goes to those near it.
        double leader = Visits[Visits.Leaders(1)[0]].Observations.Mean,
            reach = Math.Max(2 * noise, (means[means.Length / 2] - leader) / PortableMath.Pow(3, wave)) + least;
        return new Ruler(leader - 2 * reach, leader + reach, plan.Tests);
    }

    /// <summary>The pilot's observations count, but not its visits.</summary>
    private void RunPilot(Session session, long budget)
    {
        RunWave(session, "pilot", [new ChainWork(-1, Method.Random, false, default, budget, [])], (0, 0));
        foreach (int[] design in Visits.All.Keys.ToList())
            Visits[design] = new Tally(Visits[design].Observations, 0, 0, 0);
    }

    /// <summary>Runs the chains and pools their visits.</summary>
    private List<(List<int[]> Trace, long OffRuler)> RunWave(
        Session session,
        string name,
        List<ChainWork> chains,
        (double From, double To) progress
    )
    {
        const string Done = "done";
        static List<byte[]> Read(RecordReader reader) => reader.List("answers", answer => answer.Nested("answer"));
        byte[] Compute(Session part)
        {
            List<byte[]> done = [];
            void Write(RecordWriter writer) => writer.List("answers", done, answer => writer.Put("answer", answer));
            using var kept = part.Keep(Done, Write, reader => done = Read(reader));
            part.Map("chains", done.Count, chains.Count, index => request(chains[(int)index]), (_, answer) => done.Add(answer));
            return Packet.Of(Done, Write);
        }

        return Read(session.Remember(name, Compute, progress.From, progress.To).Open(Done))
            .ConvertAll(answer => ChainWork.Pool(answer, Visits));
    }
}
