using TimeSegSim.Cluster.Workers;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Studies.Input.Toml;
using TimeSegSim.Studies.Kinds;
using TimeSegSim.Studies.Text;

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
        Binary.Pack(writer =>
        {
            job.Files.Write(writer);
            writer.WriteStruct(tuning);
        });

    public static Work Unpack(byte[] bytes)
    {
        var reader = bytes.Unpack();
        return new Points(new Job(JobFiles.Read(reader)), reader.ReadStruct<Tuning>()).Work;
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
            writer => writer.WriteStruct((done, total.Cutting)),
            reader => (done, total.Cutting) = reader.ReadStruct<(long, Cutting)>()
        );
        session.Map(
            "points",
            done,
            (job.Points + GroupSize - 1) / GroupSize,
            group => [Group, .. BitConverter.GetBytes((int)group)],
            (_, answer) =>
            {
                var (cutting, results) = ReadGroup(answer.Unpack());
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
        var reader = request.Unpack();
        var (what, number) = (reader.ReadByte(), reader.ReadInt32());
        if (what == OfPoint)
            return StudyAt(number).Work(reader, session, new Context(tuning));

        List<byte[]> results = [];
        Cutting cutting = default;
        void Write(BinaryWriter writer)
        {
            writer.WriteStruct(cutting);
            writer.WriteList(results, result => writer.WriteArray<byte>(result));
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
        return Binary.Pack(Write);
    }

    private static (Cutting, List<byte[]>) ReadGroup(BinaryReader reader) =>
        (reader.ReadStruct<Cutting>(), reader.ReadList(Binary.ReadArray<byte>));

    private byte[] RunPoint(int point, Session session, Context context)
    {
        var result = session.Nest("point", part => StudyAt(point).Run(part, context), route: [OfPoint, .. BitConverter.GetBytes(point)]);
        result.Insert(0, "params", Job.Params(job.SettingsAt(point)));
        return Json.Bytes(result);
    }

    private IStudy StudyAt(int point)
    {
        if (recent is not { } known || known.Job != job || known.Point != point)
            recent = known = (job, point, job.StudyAt(point));
        return known.Study;
    }
}
