using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// One station's failures and repairs in a chunk of tasks. Few tasks fail, so a cheap bound picks out those that may, and
/// only they are packed into lanes. Their draws are keyed by the block, the job and the failure's number, so the packing
/// changes nothing.
/// </summary>
internal sealed unsafe class Breakdowns<L, V>(FailureSamplers samplers, ulong seed, int station, TaskLayout layout, Arena arena)
    where L : struct, ILanes<V>
    where V : unmanaged
{
    /// <summary>Allows for the error of drawing a time in floats. Too much room only makes a few more suspects.</summary>
    private const double DrawingMargin = 0.9999;

    /// <summary>An exponential time is at least its mean times its word's share of 2^32.</summary>
    private readonly float leastGap = (float)(DrawingMargin * samplers.MeanGapTicks / (1L << 32));

    private readonly Suspect* suspects = arena.Take<Suspect>(layout.MostTasks + 1);
    private readonly ulong* suspected = arena.Take<ulong>(layout.MostTasks / 64 + 1);
    private readonly Pack* pack = arena.Take<Pack>(1);
    private int suspectCount,
        firstJob;

    /// <summary>Each path's running total of repair time.</summary>
    public double* Down { get; } = arena.Take<double>(layout.Paths);

    private static int Lanes => sizeof(V) / sizeof(uint);

    /// <summary>Adds the repairs to the tasks' service times.</summary>
    /// <param name="words">For each task, the word of the working time until its first failure.</param>
    /// <param name="job">The first task's job, counted in its block.</param>
    /// <param name="countsDown">Whether all repair time goes into <see cref="Down"/>. If not, <see cref="CountWithin"/> follows.</param>
    [MethodImpl(Jit.Hot)]
    public void Strike(V* words, double* work, int tasks, int job, bool countsDown)
    {
        Debug.Assert(tasks > 0 && tasks <= layout.MostTasks && tasks % layout.Paths == 0);
        Debug.Assert(job + layout.JobOf(tasks) <= JobModel.MostBlockJobs, "No two jobs share a counter.");
        firstJob = job;
        Screen(words, work, tasks);
        for (Suspect* first = suspects, end = suspects + suspectCount; first < end; first += Lanes)
        {
            int count = (int)Math.Min(Lanes, end - first);
            Follow<No>(first, count);
            for (int lane = 0; lane < count; lane++)
            {
                double repaired = first[lane].Repaired = ((double*)&pack->Repaired)[lane];
                work[first[lane].Task] += repaired;
                if (countsDown)
                    Down[layout.PathOf(first[lane].Task)] += repaired;
            }
        }
    }

    /// <summary>
    /// Adds to <see cref="Down"/> the parts of the last chunk's repairs that lie in each path's window, given the tasks' start times.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void CountWithin(double* starts, double* from, double* to)
    {
        for (Suspect* first = suspects, end = suspects + suspectCount; first < end; first += Lanes)
        {
            int count = (int)Math.Min(Lanes, end - first);
            for (int lane = 0; lane < count; lane++)
            {
                int task = first[lane].Task,
                    path = layout.PathOf(task);
                ((double*)&pack->From)[lane] = from[path] - starts[task];
                ((double*)&pack->To)[lane] = to[path] - starts[task];
            }

            Follow<Yes>(first, count);
            for (int lane = 0; lane < count; lane++)
                Down[layout.PathOf(first[lane].Task)] += ((double*)&pack->Counted)[lane];
        }
    }

    /// <summary>Adds to <see cref="Down"/> the last chunk's repairs of those tasks that a mask picks.</summary>
    [MethodImpl(Jit.Hot)]
    public void CountAmong(long* masks)
    {
        for (Suspect* suspect = suspects, end = suspects + suspectCount; suspect < end; suspect++)
            Down[layout.PathOf(suspect->Task)] += masks[suspect->Task] != 0 ? suspect->Repaired : 0;
    }

    /// <summary>The bits are all set before any is read, because a branch on one would wait for the whole of its drawing.</summary>
    [MethodImpl(Jit.Hot)]
    private void Screen(V* words, double* work, int tasks)
    {
        V factor = L.Float(leastGap);
        V* bound = &pack->FirstWords,
            word = words,
            service = (V*)work;
        ulong* bits = suspected,
            end = bits + (tasks + 63 >> 6);
        for (int first = 0; first < tasks; first += 64)
        {
            int count = Math.Min(64, tasks - first);
            ulong found = 0;
            for (int bit = 0; bit < count; bit += Lanes, service += 2)
            {
                *bound = L.MultiplyFloats(L.UnsignedToFloats(*word++), factor);
                found |= (L.LessBits(L.Doubles(bound, 0), service[0]) | L.LessBits(L.Doubles(bound, 1), service[1]) << (Lanes / 2)) << bit;
            }

            *bits++ = found & ulong.MaxValue >> (64 - count);
        }

        Suspect* next = suspects;
        for (bits = suspected; bits < end; bits++)
        {
            // Two are taken whether or not there are any, so that the loop is seldom mispredicted.
            int first = 64 * (int)(bits - suspected);
            ulong found = *bits;
            do
            {
                Take(ref next, ref found, first);
                Take(ref next, ref found, first);
            } while (found != 0);
        }

        suspectCount = (int)(next - suspects);
        Debug.Assert(suspectCount <= tasks);
        while (next-- > suspects)
            *next = new Suspect(next->Task, ((uint*)words)[next->Task], work[next->Task]);
    }

    [MethodImpl(Jit.Inline)]
    private static void Take(ref Suspect* next, ref ulong found, int first)
    {
        next->Task = first + BitOperations.TrailingZeroCount(found);
        next += (found | 0 - found) >> 63;
        found &= found - 1;
    }

    /// <summary>Follows one task in each lane through all its failures. A second pass meets the same repairs.</summary>
    [MethodImpl(Jit.Hot)]
    private void Follow<TWindow>(Suspect* first, int count)
        where TWindow : struct, IFlag
    {
        V* counter = (V*)&pack->Counter,
            random = (V*)&pack->Random,
            service = (V*)&pack->Service,
            worked = (V*)&pack->Worked;
        V* repair = (V*)&pack->Repair,
            gap = (V*)&pack->Gap,
            repaired = (V*)&pack->Repaired,
            counted = (V*)&pack->Counted;
        service[0] = service[1] = repaired[0] = repaired[1] = counted[0] = counted[1] = default;
        uint stream = Philox.Stream(Purpose.Repair, station);
        for (int lane = 0; lane < count; lane++)
        {
            var (task, word, time) = first[lane];
            Philox.Place(counter, lane, layout.Counter(task, firstJob, stream));
            ((uint*)&pack->FirstWords)[lane] = word;
            ((double*)service)[lane] = time;
        }

        samplers.Gap.Transform<L, V>(&pack->FirstWords, worked, 1);
        ulong key = seed;
        do
        {
            pack->Random = pack->Counter;
            Philox.Encrypt<L, V>(random, key += TaskLayout.KeyStep);
            samplers.Repairs[0].Transform<L, V>(random, repair, 1);
            if (samplers.Modes.Length > 1)
                DrawOtherModes(count);
            samplers.Gap.Transform<L, V>(random + 1, gap, 1);
            for (int half = 0; half < 2; half++)
            {
                V length = L.And(L.Less(worked[half], service[half]), repair[half]);
                if (TWindow.IsSet)
                {
                    V begins = L.Add(worked[half], repaired[half]),
                        from = ((V*)&pack->From)[half],
                        to = ((V*)&pack->To)[half];
                    counted[half] = L.Add(
                        counted[half],
                        L.Subtract(L.Min(L.Max(L.Add(begins, length), from), to), L.Min(L.Max(begins, from), to))
                    );
                }

                repaired[half] = L.Add(repaired[half], length);
                worked[half] = L.Add(worked[half], gap[half]);
            }
        } while ((L.LessBits(worked[0], service[0]) | L.LessBits(worked[1], service[1])) != 0);
    }

    /// <summary>A failure's third word picks its mode, whose law then turns the first into a repair.</summary>
    [MethodImpl(Jit.Hot)]
    private void DrawOtherModes(int count)
    {
        uint* picks = (uint*)((V*)&pack->Random + 2);
        for (int mode = 1; mode < samplers.Modes.Length; mode++)
        {
            samplers.Repairs[mode].Transform<L, V>((V*)&pack->Random, (V*)&pack->Gap, 1);
            for (int lane = 0; lane < count; lane++)
            {
                if (picks[lane] >= samplers.Modes[mode - 1].Words)
                    ((double*)&pack->Repair)[lane] = ((double*)&pack->Gap)[lane];
            }
        }
    }

    private record struct Suspect(int Task, uint Word, double Service)
    {
        public double Repaired { get; set; }
    }

    /// <summary>A double for each word lane.</summary>
    private readonly record struct Times(V Lower, V Upper);

    /// <summary>The suspects that are being followed. Times are counted from each task's start.</summary>
    private struct Pack
    {
        public (Times, Times) Counter,
            Random;
        public V FirstWords;
        public Times Service,
            Worked,
            Repair,
            Gap,
            Repaired,
            From,
            To,
            Counted;
    }
}
