using System.Diagnostics;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Designs;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Sensitivity;

/// <summary>
/// Tries each single change on common random numbers, takes the best, and looks again. Fresh numbers then measure what was taken.
/// </summary>
internal sealed class SensitivityStudy(SensitivityPlan plan, Basics basics) : IStudy
{
    private const long FreshLabel = -1;

    private const int MostRivals = 5;

    public string Plan =>
        $"{Figures.Count(plan.First.Replications, "replication")} of {Figures.Count(Each.Length ?? 0)} {Each.Unit} for each of "
            + $"{Figures.Count(plan.FirstChanges.Count, "change")}, "
        + $"ranked by {plan.Measure} in {Figures.Count(plan.Rounds, "round")}"
        + $"{(plan.Precision is null ? "" : ", and more until the leading gains are precise enough")}.{plan.First.EngineNote}";

    public double Size => plan.First.Size * ((plan.FirstChanges.Count + 2) * plan.Rounds + 1);

    private RunPlan Each => plan.First.Scenario.Plan;

    public static IStudy Read(Reading job) => new SensitivityStudy(new SensitivityPlan(job), job.Basics);

    public PointResult Run(Session session, Context context)
    {
        List<string> warnings = [];
        List<(Tried Change, string[] Rivals)> taken = [];
        List<Setting[]> lines = [[]];
        (Ranking Ranking, Sample Own, long Replications)? first = null;
        long most = 0;
        for (int round = 0; round < plan.Rounds && round == taken.Count; round++)
        {
            var look = Rank(session, lines[^1], round, warnings);
            (first, most) = (first ?? look, Math.Max(most, look.Replications));
            if (look.Ranking.Best is not { } best)
                continue;
            var rows = Rows(look.Ranking, forCost: look.Ranking.ForCost.Count > 0);
            int rank = rows.First(row => row.Name == best.Change.Words).Rank;
            taken.Add((best,
                [.. rows.Where(row => row.Rank == rank && row.Name != best.Change.Words).Take(MostRivals).Select(row => row.Name)]));
            lines.Add([.. lines[^1], .. best.Change.Settings]);
        }

        var (ranking, own, replications) = first ?? throw new UnreachableException();
        var plant = SensitivityPlan.PlantOf(plan.First);
        var byStation = ranking.ByGain.OrderBy(one => Array.IndexOf(Change.Kinds, one.Change.Kind)).ThenBy(one => one.Change.Gain,
            StringComparer.Ordinal).ToLookup(one => one.Change.Station);
        if (plan.Measure is "throughput" or Measures.PerHour && plant is { Arrivals: not null, LosesArrivals: false }
            && Overload.Of(plant) is null)
        {
            warnings.Add("The arrivals set this line's throughput, so only less scrap can raise it. "
                + "Rank by sensitivity.measure = \"flow_time\", or leave the arrivals out.");
        }

        if (taken.Count > 0 && taken.Count < plan.Rounds)
            warnings.Add($"After {Figures.Count(taken.Count, "change")} no other clearly helps, so the rounds ended there.");
        return new SensitivityResult(
            plan.Measure,
            plan.Sign > 0 ? "higher" : "lower",
            own.Estimate,
            Rows(ranking, forCost: false),
            plan.HasCosts ? Rows(ranking, forCost: true) : null,
            taken.Count == 0 ? [] : Confirm(session, taken, lines, most),
            [.. plant.Stations.Select((station, i) =>
                new StationGains(station.Name, byStation[i].ToDictionary(one => one.Change.Gain, one => one.Gain)))],
            plan.Step,
            replications,
            basics.Confidence
        )
        {
            Warnings = [.. warnings.Distinct()],
        };
    }

    public byte[] Work(RecordReader request, Session session, Context context) =>
        Observations.Work(Build(Variant.Read(request)), request, session, context.Width);

    private static List<RankedChange> Rows(Ranking ranking, bool forCost)
    {
        var order = forCost ? ranking.ForCost : ranking.ByGain;
        return
        [
            .. order.Zip(ranking.Ranks(order, one => forCost ? 1 / one.Cost ?? 1 : 1), (one, rank) =>
                new RankedChange(one.Change.Words, one.Change.Kind, one.Change.Place, rank, one.Gain, ranking.Verdict(one),
                    Setting.Params(one.Change.Settings), one.Cost, one.Cost is { } cost ? one.Gain.Times(1 / cost) : null)),
        ];
    }

    /// <summary>After so many rounds. The fresh sample counts as a tenth of one.</summary>
    private double Progress(int rounds) => rounds / (plan.Rounds + 0.1);

    private Alternative Build(Variant variant) =>
        plan.After(variant.Settings).OnEventList(variant.OnEventList).WithSeed(Philox.Derive(basics.Seed, variant.Label))
            with
        { MayFail = variant.MayFail };

    private (Ranking Ranking, Sample Own, long Replications) Rank(Session session, Setting[] line, int round, List<string> warnings)
    {
        // Only the changes that need the event list run on it, beside the line itself run there too.
        List<(Change? Change, Variant Variant, Alternative Design)> all = [];
        void Add(Change? change, Variant variant) => all.Add((change, variant, Build(variant)));
        Add(null, new Variant(line, round));
        foreach (var change in round == 0 ? plan.FirstChanges : plan.ChangesAfter(line))
        {
            try
            {
                Add(change, new Variant([.. line, .. change.Settings], round, all[0].Design.NeedsEventList, MayFail: true));
            }
            catch (BadInputException refusal)
            {
                warnings.Add($"Not tried: {change.Words}, since {refusal.Lines[0].Split(": ", 2)[^1]}");
            }
        }

        if (!all[0].Design.NeedsEventList && all.Exists(one => one.Design.NeedsEventList))
            Add(null, new Variant(line, round, OnEventList: true));
        var stages = StagesOf(session, all.ConvertAll(one => (one.Variant, one.Design)));
        for (long count = plan.First.Replications; ;)
        {
            var observed = stages.UpTo(count, $"round {round} to {count}", Progress(round), Progress(round + 1));
            var sound = all.Zip(observed).Where(one => one.Second.Failure == "")
                .Select(one => (one.First.Change, Observed: one.Second, Sample: one.Second.Sample(0, basics.Confidence))).ToList();
            Sample Own(Observed changed) =>
                sound.Find(one => one.Change is null && one.Observed.Design.NeedsEventList == changed.Design.NeedsEventList).Sample;
            var ranking = new Ranking([.. sound.SelectMany(one => one.Change is { } change
                ? new[] { (change, one.Sample, Own(one.Observed)) }
                : [])], plan, basics.Confidence);

            if (plan.Precision?.Next(ranking.Leaders(), count, plan.First.Scenario.GroupSize, warnings) is { } more)
            {
                count = more;
                continue;
            }

            warnings.AddRange(all.Zip(observed).Where(one => one.Second.Failure != "")
                .Select(one => $"Not ranked: {one.First.Change?.Words}, since {one.Second.Failure}"));
            if (round == 0)
                warnings.AddRange(Observed.Warnings([observed[0]], _ => "", basics.Confidence));
            return (ranking, sound[0].Sample, count);
        }
    }

    private static Stages StagesOf(Session session, List<(Variant Variant, Alternative Design)> all) =>
        new(session, all.ConvertAll(one => one.Design), (number, writer) => all[number].Variant.Write(writer));

    private List<TakenChange> Confirm(Session session, List<(Tried Change, string[] Rivals)> taken, List<Setting[]> lines, long count)
    {
        bool onEventList = lines.Exists(line => plan.After(line).NeedsEventList);
        var all = lines.ConvertAll(line => new Variant(line, FreshLabel, onEventList))
            .ConvertAll(variant => (variant, Design: Build(variant)));
        var observed = StagesOf(session, all).UpTo(count, "fresh", Progress(plan.Rounds), 1);
        var samples = Array.ConvertAll(observed, one => one.Sample(0, basics.Confidence));
        Estimate Gain(int after, int before) =>
            samples[after].Less(samples[before], basics.Confidence, isPaired: true, isSame: false).Estimate;
        return
        [
            .. taken.Select(one => (one.Change.Change, one.Change.Cost, one.Rivals)).Select((one, i) =>
                new TakenChange(one.Change.Words, one.Change.Kind, one.Change.Place, Gain(i + 1, i), Gain(i + 1, 0),
                    samples[i + 1].Estimate, Setting.Params(one.Change.Settings), one.Cost, one.Rivals)),
        ];
    }

    /// <summary>What any rank needs in order to build a design.</summary>
    /// <param name="Label">Of its random numbers.</param>
    private sealed record Variant(Setting[] Settings, long Label, bool OnEventList = false, bool MayFail = false)
    {
        public static Variant Read(RecordReader reader) =>
            new([.. reader.List("settings", r => new Setting(r.Text("key"), new NumberNode(new Place(SensitivityPlan.Table),
                r.Double("value"))))], reader.Long("label"), reader.Flag("on_event_list"), reader.Flag("may_fail"));

        public void Write(RecordWriter writer)
        {
            writer.List("settings", Settings, setting =>
            {
                writer.Put("key", setting.Key);
                writer.Put("value", setting.Value.ToJson().AsDouble());
            });
            writer.Put("label", Label);
            writer.Put("on_event_list", OnEventList);
            writer.Put("may_fail", MayFail);
        }
    }
}
