using TimeSegSim.Analysis.Search;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Studies.Kinds.Optimize;

/// <summary>The search: a pilot of random designs where one is needed, then independent chains whose observations are pooled.</summary>
internal sealed class SearchStage(DesignSpace space, SearchPlan plan)
{
    private const double ProgressShare = 0.6;

    public Visits Visits { get; } = new();

    /// <summary>The first chain's own answer as its budget is spent.</summary>
    public List<int[]> Trace { get; private set; } = [];

    public Ruler Ruler { get; private set; }

    public long OffRuler { get; private set; }

    public long Observations => Visits.All.Values.Sum(tally => tally.Observations.Count);

    public int[] Best => Visits.Best(plan.Method, design => plan.Adjacent ? space.Degree(design) : 1);

    /// <param name="request">Wraps a chain as a request.</param>
    public void Run(Session session, long budget, Func<ChainWork, byte[]> request)
    {
        long pilot = plan.NeedsPilot ? Math.Clamp(budget / 16, 8, 1024) : 0;
        if (pilot > 0)
            RunWave(session, "pilot", 0, 0, [new ChainWork(-1, Method.Random, false, default, pilot, [])], request, countsVisits: false);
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
            RunWave(
                session,
                $"wave {wave}",
                ProgressShare * wave / plan.Waves,
                ProgressShare * (wave + 1) / plan.Waves,
                [.. chains.Where(chain => chain.Budget > 0)],
                request,
                countsVisits: true
            );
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
            reach = Math.Max(2 * noise, (means[means.Length / 2] - leader) / Math.Pow(3, wave)) + least;
        return new Ruler(leader - 2 * reach, leader + reach, plan.Tests);
    }

    private void RunWave(
        Session session,
        string name,
        double from,
        double to,
        List<ChainWork> chains,
        Func<ChainWork, byte[]> request,
        bool countsVisits
    )
    {
        var answers = session
            .Remember(
                name,
                part =>
                {
                    List<byte[]> done = [];
                    void Write(BinaryWriter writer) => writer.WriteList(done, answer => writer.WriteArray<byte>(answer));
                    using var kept = part.Keep("done", Write, reader => done = reader.ReadList(Binary.ReadArray<byte>));
                    part.Map("chains", done.Count, chains.Count, index => request(chains[(int)index]), (_, answer) => done.Add(answer));
                    return Binary.Pack(Write);
                },
                from,
                to
            )
            .Unpack()
            .ReadList(Binary.ReadArray<byte>);
        foreach (var (index, reader) in answers.Select(Binary.Unpack).Index())
        {
            var trace = reader.ReadList(Binary.ReadArray<int>);
            long off = reader.ReadInt64();
            Visits.Add(reader);
            if (countsVisits)
                (Trace, OffRuler) = (index == 0 ? trace : Trace, OffRuler + off);
        }
        foreach (int[] design in countsVisits ? [] : Visits.All.Keys.ToList())
            Visits[design] = new Tally(Visits[design].Observations, 0, 0, 0);
    }
}
