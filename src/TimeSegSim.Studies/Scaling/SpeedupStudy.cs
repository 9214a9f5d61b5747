using TimeSegSim.Analysis.Wording;
using TimeSegSim.Cluster.Checkpoints;
using TimeSegSim.Simulation;
using TimeSegSim.Studies.Kinds.Speedup;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Running;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Scaling;

/// <summary>
/// Strong and weak scaling, from whole runs of the program. Repeats are interleaved, so that a drift in the machine's speed falls on all
/// alike.
/// </summary>
/// <param name="arguments">The job and its flags, as <c>run</c> takes them.</param>
internal sealed class SpeedupStudy(CheckedJob job, IReadOnlyList<string> arguments, int? ranks, int? threads, int repeats, IWatcher watcher)
{
    public const string Suffix = "-speedup",
        TableName = "speedup.csv";

    /// <summary>One lane takes some tens of times as long as all of them, so that pair of runs is shortened.</summary>
    private const double LaneScale = 1 / 8.0;

    private readonly Machine machine = Machine.Find();
    private readonly Dictionary<Configuration, List<Trial>> trials = [];

    /// <summary>The key that weak scaling multiplies: null if the job has no fixed length, or sweeps it.</summary>
    private string? LengthKey =>
        new[] { "replications", "horizon", "jobs" }.FirstOrDefault(key => job.Resolved["run"]?[key] is not null) is { } key
        && job.Job.Kind.Name != "optimize"
        && job.Resolved["run"]?["precision"] is null
        && job.Resolved["run"]?["half_width"] is null
        && job.Job.Sweep.All(axis => axis.Key != $"run.{key}")
            ? key
            : null;

    public RunOutcome Run(string? outFolder, bool fresh)
    {
        using var folder = new ResultFolder(outFolder ?? job.DefaultFolder + Suffix, job.Identity + Suffix, fresh, [TableName]);
        if (folder.Begin(isRepeatable: false) is { } kept)
            watcher.Say(kept);
        folder.Update(status => status with { Progress = 0 });
        var strong = StrongConfigurations();
        List<Configuration> weak = LengthKey is null ? [] : [.. strong.Select(how => how with { Scale = how.Workers })];
        var lanes = LaneConfigurations();
        var plan = Enumerable.Repeat(strong.Union(weak).Union(lanes), repeats).SelectMany(round => round).ToList();
        foreach (var (index, how) in plan.Index())
        {
            string[] length =
                how.Scale == 1 || LengthKey is not { } scaled
                    ? []
                    :
                    [
                        "--set",
                        $"run.{scaled}={(scaled == "horizon" ? Length(scaled) * how.Scale : Math.Ceiling(Length(scaled) * how.Scale)):R}",
                    ];
            trials.TryAdd(how, []);
            trials[how].Add(Trial.Run(machine, how, [.. arguments, .. length], folder[$".trial-{Guid.NewGuid():n}"]));
            folder.Update(status => status with { Progress = (index + 1.0) / plan.Count });
            watcher.Progress(folder.Status.Progress);
        }
        if (
            trials
                .GroupBy(entry => entry.Key.Scale)
                .Any(same => same.SelectMany(entry => entry.Value).DistinctBy(trial => trial.ResultHash).Count() > 1)
        )
        {
            throw new RunFailedException(
                "two configurations gave different results for the same job. That is a fault in TimeSegSim: please report it, with the job."
            );
        }

        var point = Summarise(strong, weak, lanes);
        AtomicFile.WriteText(folder[TableName], csv => SpeedupPage.WriteCsv(point, csv));
        return new RunOutcome(
            folder.Path,
            Finishing.Finish(folder, Catalogue.Speedup, $"speedup of {job.Job.Files.Name}", job.Resolved, point)
        );
    }

    private List<Configuration> StrongConfigurations()
    {
        static IEnumerable<int> Doublings(int most) =>
            Enumerable.Range(1, 20).Select(power => 1 << power).Where(count => count < most).Append(most).Where(count => count > 1);
        int mostRanks = ranks ?? machine.MostRanks,
            mostThreads = threads ?? machine.MostThreads;
        List<Configuration> strong =
        [
            new(1, 1),
            .. Doublings(mostThreads).Select(count => new Configuration(1, count)),
            .. Doublings(mostRanks).Select(count => new Configuration(count, 1)),
        ];
        if (Math.Min(mostThreads, machine.Cores / mostRanks) is > 1 and var each && mostRanks > 1)
            strong.Add(new Configuration(mostRanks, each));
        return strong;
    }

    /// <summary>One lane and all lanes, for a long run.</summary>
    private List<Configuration> LaneConfigurations()
    {
        double shortened =
            LengthKey is { } key
            && Length(key) * LaneScale > 2 * Math.Max(1, job.Resolved["run"]?["warmup"].AsDouble() is > 0 and var warmup ? warmup : 0)
                ? LaneScale
                : 1;
        return job.Job.Kind.Name == "simulate" && job.Resolved["run"]?["replications"] is null
            ? [new(1, 1, shortened, IsSequential: true), new(1, 1, shortened)]
            : [];
    }

    private double Length(string key) => job.Resolved["run"]?[key].AsDouble() ?? double.NaN;

    private Trial Median(Configuration how) => trials[how].OrderBy(trial => trial.Seconds).ElementAt((repeats - 1) / 2);

    private SpeedupResult Summarise(List<Configuration> strong, List<Configuration> weak, List<Configuration> lanes)
    {
        var single = Median(strong[0]);
        var spread = strong.Where(how => how.Ranks > 1).Select(Median).LastOrDefault(trial => !trial.IsOversubscribed);
        var prediction = Prediction.From(single, spread, job.Job.Points == 1);
        List<string> warnings = [.. single.Record.Advice is { } advice ? [advice] : Array.Empty<string>()];
        if (strong.Any(how => Median(how).IsOversubscribed))
        {
            warnings.Add(
                "Some configurations have more workers than cores. They show that the result is the same, and no speedup is given for them."
            );
        }

        if (spread is null)
            warnings.Add("No run had several ranks on cores of their own, so the prediction counts messages as free.");
        if (weak.Count == 0)
            warnings.Add("The job has no fixed length to multiply, so weak scaling was not measured.");
        if (single.Timings.Computing < 0.8 * single.Seconds)
        {
            warnings.Add(
                $"Start-up and output take {Figures.Percent(1 - single.Timings.Computing / single.Seconds, 0)} of this job's "
                    + "time on one core. A longer job would scale better."
            );
        }

        double Computing(int i) => Median(lanes[i]).Timings.Computing;
        PredictedRow Predicted(int count) =>
            new($"{count} ranks", count, prediction.Seconds(count), prediction.Seconds(1) / prediction.Seconds(count));
        return new SpeedupResult(
            repeats,
            machine.Cores,
            IdenticalResults: true,
            [.. strong.Select(how => Row(how, single))],
            [.. weak.Select(how => Row(how, single))],
            lanes.Count == 0 ? null : new LaneGain(single.Record.VectorBits, Computing(0), Computing(1), Computing(0) / Computing(1)),
            [.. Prediction.RankCounts.Select(Predicted)],
            prediction.UsefulRanks
        )
        {
            Warnings = warnings,
        };
    }

    private ScalingRow Row(Configuration how, Trial single)
    {
        var trial = Median(how);
        double speedup = trial.IsOversubscribed ? double.NaN : how.Scale * single.Seconds / trial.Seconds,
            capacity = how.Workers * trial.Seconds;
        double startUp = 1 - trial.Timings.Computing / trial.Seconds,
            leadIns = (trial.Timings.LeadIns + trial.Timings.Pilot) / capacity,
            reruns = trial.Timings.Reruns / capacity;

        // Work that stays on the coordinator's own thread is in no item's time.
        double busy =
            trial.Timings.Coupled > 0 && job.Job.Points == 1
                ? trial.Timings.Coupled / capacity
                : (trial.Timings.WorkItems > 0 ? trial.Timings.WorkItems : trial.Timings.Computing) / capacity - leadIns - reruns;
        return new ScalingRow(
            $"{how.Ranks} × {how.Threads}",
            how.Ranks,
            how.Threads,
            trial.IsOversubscribed,
            trial.Seconds,
            Fastest: trials[how].Min(other => other.Seconds),
            Slowest: trials[how].Max(other => other.Seconds),
            speedup,
            Efficiency: speedup / how.Workers,
            KarpFlatt: how.Scale > 1 ? double.NaN : (1 / speedup - 1.0 / how.Workers) / (1 - 1.0 / how.Workers),
            Useful: busy,
            leadIns,
            reruns,
            Waiting: Math.Max(0, 1 - busy - leadIns - reruns - startUp),
            startUp
        );
    }
}
