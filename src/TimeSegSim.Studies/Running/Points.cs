using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs.Plans;
using TimeSegSim.Simulation;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Vectors;
using TimeSegSim.Studies.Input.Jobs;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Kinds;

namespace TimeSegSim.Studies.Running;

/// <summary>A job as work items: groups of sweep points, and whatever items each point hands out in turn.</summary>
internal sealed class Points(Job job, Tuning tuning)
{
    private const byte Group = 0,
        OfPoint = 1;

    /// <summary>Reading a point costs more than a small item does, and a thread's items mostly belong to one point.</summary>
    [ThreadStatic]
    private static (Job Job, int Point, IStudy Study)? recent;

    /// <summary>From the job alone, since a checkpoint counts in groups.</summary>
    private int GroupSize => Math.Clamp(job.Points / 1024, 1, 32);

    /// <summary>What another rank needs in order to build the same items.</summary>
    public byte[] Pack() =>
        Packet.Of("job", writer =>
        {
            job.Files.Write(writer);
            writer.Put("edition", (int)job.Edition);
            writer.Put("segments", tuning.Segments);
            writer.Put("starts", (int)tuning.Starts);
            writer.Put("vector_bits", (int?)tuning.Width ?? 0);
        });

    public static Work Unpack(byte[] packet)
    {
        var reader = packet.Open("job");
        var job = new Job(JobFiles.Read(reader)) { Edition = (Edition)reader.Int("edition") };
        var (segments, starts, bits) = (reader.Int("segments"), (Starts)reader.Int("starts"), reader.Int("vector_bits"));
        return new Points(job, new Tuning(segments, starts, bits == 0 ? null : (VectorWidth)bits)).Work;
    }

    /// <summary>Runs the points that are not yet done, and hands over each result in order.</summary>
    public Context Run(Session session, Action<byte[]> append)
    {
        var total = new Context(tuning);
        if (job.Points == 1)
        {
            append(RunPoint(0, session, total));
            return total;
        }
        long done = 0;
        using var kept = session.Keep(
            "sweep",
            writer =>
            {
                writer.Put("done", done);
                total.Cutting.Write(writer);
            },
            reader => (done, total.Cutting) = (reader.Long("done"), Cutting.Read(reader))
        );
        session.Map(
            "points",
            done,
            (job.Points + GroupSize - 1) / GroupSize,
            group => Route(Group, (int)group),
            (_, answer) =>
            {
                var (cutting, results) = ReadGroup(answer.Open("group"));
                results.ForEach(append);
                total.Cutting += cutting;
                done++;
            }
        );
        return total;
    }

    /// <summary>An empty request is echoed, which times the messages.</summary>
    public byte[] Work(byte[] request, Session session)
    {
        if (request.Length == 0)
            return request;
        var (what, number) = (request[0], BitConverter.ToInt32(request, 1));
        if (what == OfPoint)
            return StudyAt(number).Work(Requests.Open(request[(1 + sizeof(int))..]), session, new Context(tuning));

        List<byte[]> results = [];
        Cutting cutting = default;
        void Write(RecordWriter writer)
        {
            cutting.Write(writer);
            writer.List("results", results, result => writer.Put("json", result));
        }

        using var kept = session.Keep("group", Write, stored => (cutting, results) = ReadGroup(stored));
        for (int point = number * GroupSize + results.Count, end = Math.Min(job.Points, (number + 1) * GroupSize); point < end;)
        {
            var context = new Context(tuning);
            results.Add(RunPoint(point, session, context));
            cutting += context.Cutting;
            if (++point < end)
                session.Pulse();
        }
        return Packet.Of("group", Write);
    }

    /// <summary>What a request begins with: whose it is.</summary>
    private static byte[] Route(byte what, int number) => [what, .. BitConverter.GetBytes(number)];

    private static (Cutting, List<byte[]>) ReadGroup(RecordReader reader) =>
        (Cutting.Read(reader), reader.List("results", result => result.Bytes("json")));

    private byte[] RunPoint(int point, Session session, Context context)
    {
        var result = RunFailedException.In(
            () => job.Sweep.Count == 0 ? "" : $"the sweep, at {Reading.Describe(job.SettingsAt(point))}",
            () => session.Nest("point", part => StudyAt(point).Run(part, context), route: Route(OfPoint, point))
        );
        result.Params = Setting.Params(job.SettingsAt(point));
        if (job.Files.Options.Unit is { } unit)
        {
            result.TimeUnit = unit.Symbol;
            result.AddHourly(unit);
        }

        return Stored.Bytes(result);
    }

    private IStudy StudyAt(int point)
    {
        if (recent is not { } known || known.Job != job || known.Point != point)
            recent = known = (job, point, job.StudyAt(point));
        return known.Study;
    }
}
