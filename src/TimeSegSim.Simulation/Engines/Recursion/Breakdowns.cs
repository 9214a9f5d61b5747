using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// One station's failures. Each task has a word for the working time until its first, so alternatives fail at the same jobs. Few tasks
/// fail: a cheap bound lists the suspects, and only they are followed through their repairs. This part keeps the list.
/// </summary>
internal sealed unsafe partial class Breakdowns<L, V>
    where L : struct, ILanes<V>
    where V : unmanaged
{
    /// <summary>Tasks are screened in whole groups, with a bit for each.</summary>
    private const int Group = 64;

    /// <summary>Allows for the error of drawing a time in floats. Too much room only makes a few more suspects.</summary>
    private const double DrawingMargin = 0.9999;

    /// <summary>An exponential time is at least its mean times its word's share of 2^32.</summary>
    private readonly float leastGap;

    private readonly TaskLayout layout;
    private readonly Suspect* suspects;
    private readonly ulong* suspected;
    private readonly V* narrowed;

    /// <summary>In the order of their tasks: those of the chunk in hand, those ahead of it, and those yet to be followed.</summary>
    private Suspect* inHand,
        ahead,
        unfollowed,
        end;

    /// <summary>The first of the chunk in hand. Tasks are counted in their block.</summary>
    private int firstTask;

    /// <param name="screened">The most jobs that are screened at once, if they are more than a chunk.</param>
    public Breakdowns(FailureSamplers samplers, ulong seed, int station, TaskLayout layout, int screened, Arena arena)
    {
        (this.samplers, this.seed, stream, this.layout) = (samplers, seed, Philox.Stream(Purpose.Repair, station), layout);
        leastGap = (float)(DrawingMargin * samplers.MeanGapTicks / (1L << 31));
        int most = layout.MostTasks + screened * layout.Paths;
        suspects = arena.Take<Suspect>(most + Batch + 1);
        suspected = arena.Take<ulong>(most / Group + 1);
        narrowed = screened > 0 ? null : (V*)arena.Take<float>(most + Group);
        Down = arena.Take<double>(layout.Paths);
        Clear();
    }

    /// <summary>Each path's running total of repair time.</summary>
    public double* Down { get; }

    /// <summary>Whether the suspects that are yet to be followed would nearly fill the lanes that follow them.</summary>
    public bool HasBatch
    {
        [MethodImpl(Jit.Inline)]
        get => end - unfollowed >= Batch - Lanes / 2;
    }

    private static int Lanes => sizeof(V) / sizeof(uint);

    public void Clear() => inHand = ahead = unfollowed = end = suspects;

    /// <summary>Screens, follows and strikes a chunk at once.</summary>
    /// <param name="words">The tasks' own, with room for a whole group.</param>
    [MethodImpl(Jit.Hot)]
    public void Strike(V* words, double* work, int tasks, int job, bool countsDown)
    {
        for (int vector = 0; vector * Lanes < tasks; vector++)
        {
            L.Narrow(narrowed + vector, 0, ((V*)work)[2 * vector]);
            L.Narrow(narrowed + vector, 1, ((V*)work)[2 * vector + 1]);
        }

        Clear();
        Screen<GivenWords<V>>(words, words, new Services(narrowed, work, isFixed: false), tasks, job);
        Follow();
        Strike(work, tasks, job, countsDown);
    }

    /// <summary>Lists the tasks that may fail. All bits are set before any is read, since a branch would wait for its draw.</summary>
    /// <param name="job">The first task's job, counted in its block.</param>
    [MethodImpl(Jit.Hot)]
    public void Screen<TWords>(V* origin, V* words, Services services, int tasks, int job)
        where TWords : struct, IWordSource<TWords, V>
    {
        var source = TWords.Open(origin);
        V factor = L.Float(leastGap);
        V* word = words,
            service = services.Floats;
        nint step = services.IsFixed ? 0 : sizeof(V);
        ulong* last = suspected + (tasks - 1) / Group;
        for (ulong* bits = suspected; bits <= last; bits++)
        {
            ulong found = 0;
            for (int bit = 0; bit < Group; bit += Lanes, service = (V*)((byte*)service + step))
            {
                // Floats that are not negative order as their bits do.
                V next = source.Next();
                *word++ = next;
                V leastUptime = L.MultiplyFloats(L.WordsToFloats(L.ShiftRight(next, 1)), factor);
                found |= L.NegativeWords(L.SubtractWords(leastUptime, *service)) << bit;
            }

            *bits = found;
        }

        source.Close(origin);
        *last &= ulong.MaxValue >> -tasks;
        Suspect* listed = end,
            first = end;
        for (ulong* bits = suspected; bits <= last; bits++)
        {
            // Two are taken whether or not there are any, so that the loop is seldom mispredicted.
            int from = Group * (int)(bits - suspected);
            ulong found = *bits;
            do
            {
                Take(ref listed, ref found, from);
                Take(ref listed, ref found, from);
            } while (found != 0);
        }

        for (end = listed; first < listed; first++)
        {
            int task = first->Task;
            first->Word = ((uint*)words)[task];
            first->Service = services[task];
            first->Task = task + job * layout.Paths;
        }
    }

    /// <summary>Finds the repairs of all that have been screened.</summary>
    [MethodImpl(Jit.Inline)]
    public void Follow()
    {
        for (; unfollowed < end; unfollowed += Math.Min(Batch, end - unfollowed))
            Follow<No>(unfollowed, (int)Math.Min(Batch, end - unfollowed), default);
    }

    /// <summary>Takes the next chunk in hand, and adds its repairs to its tasks' service times.</summary>
    /// <param name="countsDown">Whether all repair time goes into <see cref="Down"/>. If not, <see cref="CountWithin"/> follows.</param>
    [MethodImpl(Jit.Inline)]
    public void Strike(double* work, int tasks, int job, bool countsDown)
    {
        Debug.Assert(tasks > 0 && tasks <= layout.MostTasks && tasks % layout.Paths == 0 && unfollowed == end);
        Debug.Assert(job + layout.JobOf(tasks) <= JobModel.MostBlockJobs, "No two jobs share a counter.");
        int first = firstTask = job * layout.Paths;
        Suspect* suspect = inHand = ahead;
        for (end->Task = int.MaxValue; suspect->Task - first < tasks; suspect++)
        {
            work[suspect->Task - first] += suspect->Repaired;
            if (countsDown)
                Down[layout.PathOf(suspect->Task)] += suspect->Repaired;
        }

        ahead = suspect;
    }

    /// <summary>Takes the repairs out of the chunk in hand again.</summary>
    [MethodImpl(Jit.Inline)]
    public void Mend(double* work)
    {
        for (Suspect* suspect = inHand; suspect < ahead; suspect++)
            work[suspect->Task - firstTask] = suspect->Service;
    }

    /// <summary>Forgets all but the suspects that are ahead.</summary>
    [MethodImpl(Jit.Inline)]
    public void DropStruck()
    {
        Suspect* kept = suspects;
        for (Suspect* suspect = ahead; suspect < end; suspect++)
            *kept++ = *suspect;
        inHand = ahead = suspects;
        unfollowed = end = kept;
    }

    /// <summary>
    /// Adds to <see cref="Down"/> the parts of the chunk's repairs that lie in each path's window, given the tasks' start times.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void CountWithin(double* starts, double* from, double* to)
    {
        for (Suspect* first = inHand; first < ahead; first += Batch)
            Follow<Yes>(first, (int)Math.Min(Batch, ahead - first), new Clipping(starts - firstTask, from, to));
    }

    /// <summary>Adds to <see cref="Down"/> the chunk's repairs, each times its task's weight of 0 or 1.</summary>
    [MethodImpl(Jit.Hot)]
    public void CountAmong(float* weights)
    {
        for (Suspect* suspect = inHand; suspect < ahead; suspect++)
            Down[layout.PathOf(suspect->Task)] += weights[suspect->Task - firstTask] * suspect->Repaired;
    }

    [MethodImpl(Jit.Inline)]
    private static void Take(ref Suspect* next, ref ulong found, int first)
    {
        next->Task = first + BitOperations.TrailingZeroCount(found);
        next += (found | 0 - found) >> 63;
        found &= found - 1;
    }

    /// <summary>The tasks' service times, as floats and, unless those are exact, as doubles. A fixed time is given once.</summary>
    public readonly struct Services(V* floats, double* doubles, bool isFixed)
    {
        public readonly V* Floats = floats;
        public readonly bool IsFixed = isFixed;

        public double this[int task]
        {
            [MethodImpl(Jit.Inline)]
            get => doubles == null ? ((float*)Floats)[task] : doubles[IsFixed ? 0 : task];
        }
    }

    private struct Suspect
    {
        public int Task;
        public uint Word;

        public double Service,
            Repaired;
    }
}
