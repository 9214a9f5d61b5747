using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

internal static class WorkSource
{
    /// <summary>Jobs drawn at a time. Anything from 16 to 32 is about as fast.</summary>
    public const int Chunk = 22;

    /// <summary>The vectors of words that a source may use while it draws.</summary>
    public const int Scratch = 32;
}

/// <summary>
/// One station's work, or the gaps between arrivals, for a chunk of jobs in every word lane. Each station and purpose has its own
/// stream, so a change to one station shifts no other draw. A time is two vectors of doubles that hold whole ticks, or one of
/// floats where that loses nothing: a chunk and the histories must fit the first cache together.
/// </summary>
internal sealed unsafe class WorkSource<L, V>
    where L : struct, ILanes<V>
    where V : unmanaged
{
    public readonly Breakdowns<L, V>? Breakdowns;
    public readonly bool IsNarrow,
        IsExponential;

    /// <summary><c>Work</c> is service, rework and repairs together, and <c>Down</c> the running total of repair time.</summary>
    public readonly V* Generator,
        Work,
        Down;

    /// <summary>The generator of a word for each job, which the recursion steps itself. All zeros where nothing is scrapped.</summary>
    public readonly V* Luck;

    private const int Chunk = WorkSource.Chunk;
    private readonly TimeSampler sampler;
    private readonly Reworks<L, V>? reworks;
    private readonly ForeseenWork<L, V>? foreseen;

    /// <summary>Null where the station has no use for them.</summary>
    private readonly V* failureGenerator,
        reworkGenerator,
        scrapGenerator;

    private readonly ulong seed;
    private readonly int? station;

    /// <param name="station">Null for the arrivals.</param>
    /// <param name="blocks">The block that each lane is in.</param>
    public WorkSource(JobModel model, int? station, BlockKey* blocks, Arena arena)
    {
        (this.station, seed) = (station, model.Seed);
        sampler =
            (station is { } own ? model.Samplers.Services[own] : model.Samplers.Arrivals)
            ?? throw new ArgumentNullException(nameof(station));
        bool isForeseen = station is { } at && model.Plant.Stations[at].Rework == 0 && (sampler.FitsFloats || !sampler.IsRandom);
        if (station is { } i && model.Samplers.Failures[i] is { } failure)
        {
            int screened = isForeseen ? WorkSource.Scratch : 0;
            Breakdowns = new Breakdowns<L, V>(failure, seed, i, new TaskLayout(Chunk, Lanes, blocks), screened, arena);
            failureGenerator = arena.Take<V>(4);
        }

        if (station is { } reworked && model.Plant.Stations[reworked].Rework > 0)
        {
            reworks = new Reworks<L, V>(model, reworked, new TaskLayout(Chunk, Lanes, blocks), arena);
            reworkGenerator = arena.Take<V>(4);
        }

        Luck = model is ScrapModel ? arena.Take<V>(4) : null;
        scrapGenerator = station is { } scrapping && model.Plant.Stations[scrapping].Scrap > 0 ? Luck : null;
        IsNarrow = station is not null && !IsLengthened && sampler.FitsFloats;
        IsExponential = IsNarrow && sampler.Exponential is not null;
        Generator = arena.Take<V>(4);
        Work = arena.Take<V>(IsNarrow ? Chunk : 2 * Chunk);
        Down = Breakdowns is null ? arena.Take<V>(2) : (V*)Breakdowns.Down;
        if (!sampler.IsRandom)
            sampler.Transform<L, V>(null, Work, Chunk);
        if (isForeseen && Breakdowns is not null)
            foreseen = new ForeseenWork<L, V>(sampler, Breakdowns, model.BlockJobs, Generator, failureGenerator, Work, arena);
    }

    public static int Lanes => sizeof(V) / sizeof(uint);

    /// <summary>If not, nothing need ever be drawn.</summary>
    public bool IsRandom => sampler.IsRandom || IsLengthened || scrapGenerator != null;

    private bool IsLengthened => Breakdowns is not null || reworks is not null;

    /// <param name="counters">Of each lane's block, in four vectors.</param>
    [MethodImpl(Jit.Inline)]
    public void Seed(V* counters)
    {
        if (sampler.IsRandom)
            Seed(Generator, counters, Philox.Stream(station is null ? Purpose.Arrival : Purpose.Service, station ?? 0));
        if (Breakdowns is not null)
            Seed(failureGenerator, counters, Philox.Stream(Purpose.FirstFailure, station ?? 0));
        if (reworkGenerator != null)
            Seed(reworkGenerator, counters, Philox.Stream(Purpose.Rework, station ?? 0));
        if (scrapGenerator != null)
            Seed(scrapGenerator, counters, Philox.Stream(Purpose.Scrap, station ?? 0));
        foreseen?.Begin(0);
    }

    /// <param name="words">Scratch space.</param>
    /// <param name="job">The first, counted in its block.</param>
    /// <param name="countRepairs">Whether all repair time goes into <see cref="Down"/>. If not, <see cref="CountRepairsWithin"/>
    /// follows.</param>
    [MethodImpl(Jit.Inline)]
    public void Draw(V* words, int job, int count, bool countRepairs)
    {
        if (foreseen is not null)
        {
            foreseen.Draw(words, job, count, countRepairs);
            return;
        }

        if (IsNarrow)
            sampler.DrawFloats<L, V>(Generator, words, Work, count);
        else if (sampler.IsRandom)
            sampler.Draw<L, V>(Generator, words, Work, count);
        else if (IsLengthened)
            sampler.Transform<L, V>(words, Work, count);
        if (reworks is not null)
        {
            Xoshiro.Fill<L, V>(reworkGenerator, words, count);
            reworks.Strike(words, (double*)Work, count * Lanes, job);
        }

        if (Breakdowns is not { } breakdowns)
            return;
        Xoshiro.Fill<L, V>(failureGenerator, words, count);
        breakdowns.Strike(words, (double*)Work, count * Lanes, job, countRepairs);
    }

    /// <summary>Passes over the words of a block's first jobs.</summary>
    public void Skip(V* words, int jobs)
    {
        foreach (V* generator in new[] { sampler.IsRandom ? Generator : null, failureGenerator, reworkGenerator, scrapGenerator })
        {
            for (int left = generator == null ? 0 : jobs; left > 0; left -= Chunk)
                Xoshiro.Fill<L, V>(generator, words, Math.Min(left, Chunk));
        }

        foreseen?.Begin(jobs);
    }

    /// <summary>Adds to <see cref="Down"/> the parts of the last chunk's repairs that lie in a window, given the jobs' starts.</summary>
    public void CountRepairsWithin(V* starts, V* window) =>
        Breakdowns?.CountWithin((double*)starts, (double*)window, (double*)(window + 2));

    private void Seed(V* generator, V* counters, uint stream)
    {
        generator[0] = counters[0];
        generator[1] = counters[1];
        generator[2] = counters[2];
        generator[3] = L.Word(stream);
        Philox.Encrypt<L, V>(generator, seed);
    }
}
