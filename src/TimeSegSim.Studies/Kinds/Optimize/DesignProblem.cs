using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Runs.Designs;
using TimeSegSim.Runs.Replicating;
using TimeSegSim.Simulation;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Models;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Kinds.Optimize;

/// <summary>What is searched and for what: the designs as settings of the job, and the objective as a loss to make small.</summary>
internal sealed class DesignProblem
{
    private const int MostProbes = 2000,
        RandomChecks = 300,
        ChecksForEachDesign = 8,
        MostProblems = 5;

    private readonly Reading job;
    private readonly AlternativeReader variants;
    private readonly double worth;
    private readonly bool needsEventList;

    public DesignProblem(Reading job, Fields table)
    {
        this.job = job;
        Maximises = table.Has("maximize");
        if (Maximises == table.Has("minimize"))
            table.Error("maximize", "or minimize must name the measure, and not both: maximize = \"throughput\".");
        string key = Maximises ? "maximize" : "minimize";
        Measure = table.Text(key) ?? Measures.Throughput.Name;
        variants = new AlternativeReader(job, "optimize", [Measure], table.PlaceOf(key));
        Keys = new SearchedKeys(job, table);
        Target = variants.InMeasure(table, "target", table.Number("target", Allowed.Any with { TakesAnyUnit = true }));
        if (table.Has("target") != Keys.OpenKeys > 0 && job.Problems.Count == 0)
        {
            table.Error(
                "target",
                Keys.OpenKeys == 0 ? $"needs an allocate entry with total = \"{SearchedKeys.Fewest}\", whose smallest total is then sought."
                    : $"is missing. With total = \"{SearchedKeys.Fewest}\", give the {Measures.Words(Measure)} that must be reached."
            );
        }
        Keys.Check(table);
        worth = table.Number("worth", Allowed.Positive, 1);
        Keys.ReadCosts(table);
        job.Top.SkipRest();
        job.Problems.StopIfAny();

        // The job's own line may be incomplete without a design, and then there is nothing to gain over.
        First = Read(Keys.Space.Even, job.Problems, isRecorded: true);
        job.Problems.StopIfAny();
        Own = new Problems().Try(() => variants.Read([]));
        if (Own is not null)
            variants.Read([], isRecorded: true);
        needsEventList = Probe() || Own?.NeedsEventList == true;
        (First, Own) = (First?.OnEventList(needsEventList), Own?.OnEventList(needsEventList));
    }

    public SearchedKeys Keys { get; }

    public string Measure { get; }

    public bool Maximises { get; }

    /// <summary>The even design, which stands for all in estimates of cost.</summary>
    public Alternative? First { get; }

    public Alternative? Own { get; }

    /// <summary>Null unless the fewest units that reach it are wanted.</summary>
    public double? Target { get; }

    /// <summary>Every key of the total that is to be the fewest as an unlimited buffer; none unless only they are searched.</summary>
    public Setting[] Unlimited =>
        field ??=
            Maximises && Measure is "throughput" or Measures.PerHour && Keys.OpenKeys == Keys.Names.Length
            && Keys.AllUnlimited() is var settings
            && new Problems().Try(() => variants.Read(settings)) is not null
                ? settings
                : [];

    public bool HasCosts => Keys.HasCosts || worth != 1;

    /// <summary>Turns a loss into the objective as the user stated it, and back.</summary>
    public double Sign => Maximises ? -1 : 1;

    public int BatchSize(long replications) => First is { } typical ? Batch.SizeFor(typical.Scenario, replications) : 1;

    /// <inheritdoc cref="AlternativeReader.InMeasure"/>
    public double? InMeasure(Fields table, string key, double? value) => HasCosts ? value : variants.InMeasure(table, key, value);

    /// <summary>That of a search with no selection.</summary>
    public OptimizeResult Result(BestDesign best, Estimate? own, string guarantee, SearchAccount search, Spending spending) =>
        new(best, own, own is null ? null : Setting.Params(Keys.OwnSettings()), $"{(Maximises ? "maximize" : "minimize")} {Measure}",
            HasCosts, [], false, double.NaN, guarantee, search, spending, null);

    /// <summary>The interval of a few observations may reach beyond what the measure can be.</summary>
    public Estimate Bounded(Estimate measure) => First?.Bounded(measure) ?? measure;

    public double Loss(double measure, double cost) => Sign * worth * measure + cost;

    /// <summary>As the user stated it.</summary>
    public Estimate Objective(Estimate measure, double cost) => measure.Times(worth).Plus(Sign * cost);

    public Estimate Gain(Estimate inMeasure, double costSaved) => inMeasure.Times(worth).Plus(costSaved);

    /// <summary>A design, or the job's own line if it is empty, on the random numbers of a seed.</summary>
    public Alternative At(int[] design, ulong seed)
    {
        try
        {
            var alternative = design.Length == 0 && Own is not null ? Own
                : design is [Contest.Unlimited] ? variants.Read(Unlimited)
                : variants.Read(Keys.Settings(design)).OnEventList(needsEventList);
            return alternative.WithSeed(seed);
        }
        catch (BadInputException problem)
        {
            throw new RunFailedException(
                $"the search came to the design {Reading.Describe(Keys.Settings(design))}, which is not valid. "
                    + $"Narrow the values searched.\n{problem.Message}"
            );
        }
    }

    /// <summary>
    /// Reads the designs at the edges of the space and, when checking, some at random. Says whether any needs the event list.
    /// </summary>
    private bool Probe()
    {
        bool needed = false;
        var probes = Keys.Space
            .Probes()
            .Index()
            .TakeWhile(probe => job.Problems.Count < MostProblems && (job.IsCheck || probe.Index < MostProbes));
        foreach (var (index, design) in probes)
            needed |= Read(design, job.Problems)?.NeedsEventList == true && index < MostProbes;

        var random = new Xoshiro(Philox.Draw(job.Basics.Seed, default, Philox.Stream(Purpose.Search)));
        double checks = job.IsCheck && Keys.Names.Length > 1 ? Math.Min(RandomChecks, ChecksForEachDesign * Keys.Space.Size) : 0;
        for (int check = 0; check < checks && job.Problems.Count == 0; check++)
            Read(Keys.Space.Random(ref random), job.Problems);
        return needed;
    }

    private Alternative? Read(int[] design, Problems problems, bool isRecorded = false) =>
        problems.Try(
            () => variants.Read(Keys.Settings(design), isRecorded, isRecorded ? problems.Warnings : null),
            $" (In the design {Spelling.Excerpt(Reading.Describe(Keys.Settings(design)))}.)"
        );
}
