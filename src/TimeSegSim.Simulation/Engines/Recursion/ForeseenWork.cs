using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// The work of a station that fails, screened some chunks ahead, since one chunk has too few failures to fill a vector. Its service
/// times are floats or fixed. A fixed time is never written again, but where a repair was added to it.
/// </summary>
internal sealed unsafe class ForeseenWork<L, V>
    where L : struct, ILanes<V>
    where V : unmanaged
{
    /// <summary>The most jobs whose random service times are kept, so that they stay near in the cache.</summary>
    private const int MostAhead = 6 * Step;

    private const int Step = WorkSource.Scratch;
    private readonly TimeSampler sampler;
    private readonly Breakdowns<L, V> breakdowns;
    private readonly int blockJobs;

    private readonly V* services,
        failures,
        work,
        floats;

    /// <summary>The job whose time is first in <see cref="floats"/>, and the first that has not been screened.</summary>
    private int kept,
        screened;

    /// <param name="services">The generator of service times, as <paramref name="failures"/> is of first failures.</param>
    public ForeseenWork(TimeSampler sampler, Breakdowns<L, V> breakdowns, int blockJobs, V* services, V* failures, V* work, Arena arena)
    {
        (this.sampler, this.breakdowns, this.blockJobs) = (sampler, breakdowns, blockJobs);
        this.services = services;
        this.failures = failures;
        this.work = work;
        floats = arena.Take<V>(sampler.IsRandom ? MostAhead + Step : 1);
        if (!sampler.IsRandom)
            *floats = L.Float((float)*(double*)work);
    }

    private static int Lanes => WorkSource<L, V>.Lanes;

    /// <summary>The generators stand at this job of a block.</summary>
    [MethodImpl(Jit.Inline)]
    public void Begin(int job)
    {
        breakdowns.Mend((double*)work);
        breakdowns.Clear();
        kept = screened = job;
    }

    [MethodImpl(Jit.Hot)]
    public void Draw(V* words, int job, int count, bool countRepairs)
    {
        Debug.Assert(job >= kept && job <= screened);
        if (!sampler.IsRandom)
            breakdowns.Mend((double*)work);
        if (job + count > screened)
            Foresee(words, job, count);
        if (sampler.IsRandom)
            TimeSampler.Widen<L, V>(floats + (job - kept), work, count);
        breakdowns.Strike((double*)work, count * Lanes, job, countRepairs);
    }

    [MethodImpl(Jit.Hot)]
    private void Foresee(V* words, int job, int count)
    {
        breakdowns.DropStruck();
        if (sampler.IsRandom)
            new Span<V>(floats + (job - kept), screened - job).CopyTo(new Span<V>(floats, MostAhead));
        kept = job;

        // A replication may end anywhere, so no more is foreseen than half of what it has done.
        int horizon = Math.Min(blockJobs, job + Math.Min(job / 2, sampler.IsRandom ? MostAhead : blockJobs));
        for (; screened < job + count || (screened < horizon && !breakdowns.HasBatch); screened += Step)
        {
            var times = new Breakdowns<L, V>.Services(floats, (double*)work, isFixed: true);
            if (sampler.IsRandom)
            {
                times = new(floats + (screened - kept), null, isFixed: false);
                sampler.DrawFloats<L, V>(services, words, times.Floats, Step);
            }

            breakdowns.Screen<FreshWords<L, V>>(failures, words, times, Step * Lanes, screened);
        }

        breakdowns.Follow();
    }
}
