using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>A link as the event list sees it. What has a place on it is on its way, ready, or at the station's servers.</summary>
internal sealed class Feeder(PlantStation from, PlantStation to, int places, long transport)
{
    /// <summary>Arrivals come from a station that has no machines.</summary>
    public readonly PlantStation From = from,
        To = to;

    public readonly int Places = places;
    public readonly long Transport = transport;

    /// <summary>Its conveyor's timer, which is set only while a free server waits for it.</summary>
    public int Slot;

    public int Taken,
        Ready;

    /// <summary>
    /// When each of the others is ready. They are counted as such only when that matters, which spares most of their events.
    /// </summary>
    public JobQueue Moving = new();

    /// <summary>All ones if this is the input at which its station's jobs are counted, and otherwise zero.</summary>
    public int IsFirst;

    /// <summary>Whether the jobs on it are those whose flow time counts, and whether their products go on with them.</summary>
    public bool IsOnRoute,
        BringsProducts;
}

/// <summary>A station of any plant as the event list sees it.</summary>
internal sealed class PlantStation : MachinePool
{
    /// <summary>A stream's owner is a product above these bits, and a station below.</summary>
    private const int ProductShift = 11;

    public readonly int Number;
    public readonly Limits Limits;

    /// <summary>By product. Those that take the station's own time share one stream.</summary>
    public readonly TimeStream[] Services,
        Reworks;

    public readonly TimeStream? Setup,
        ReworkWords,
        ScrapWords;

    public readonly Chance Rework,
        Scrap;

    /// <summary>Whether a finished task is always one good job, which stays on its server until it leaves.</summary>
    public bool IsSimple;

    public Feeder[] Inputs = [],
        Outputs = [],
        Conveyors = [];

    /// <summary>The ways back for the carriers of a job that is scrapped here.</summary>
    public Feeder[] Returns = [];

    /// <summary>The times of entry of the jobs on the route, and the products at the first input, in the order of starting.</summary>
    public JobQueue Coming = new(),
        ComingProducts = new();

    /// <summary>In the order of leaving: each finished job's time of entry, and its product and server.</summary>
    public JobQueue Finished = new(),
        FinishedTags = new();

    /// <summary>All its jobs, and those that are ready at the first input.</summary>
    public Level Jobs,
        Waiting;

    /// <summary>The inputs that lack a batch, the outputs that are full, and the jobs that are being worked on.</summary>
    public int Lacking,
        Full,
        InService;

    /// <summary>Since the sums were last added.</summary>
    public long Starts,
        Scrapped;

    /// <summary>When a task last ended here, or a job last came or left.</summary>
    public long LastMove;

    /// <summary>All ones if no job queues here, so that one is counted only from its start; otherwise zero.</summary>
    public int IsSource = -1;

    public bool IsOnRoute,
        IsFedFromRoute,
        IsEntrance,
        IsLast,
        IsStirred;

    public PlantStation(Station own, int number, int firstSlot, int products, StreamSource open)
        : base(firstSlot, own.Servers, own.Batch, Mode.Of(own, number, open))
    {
        TimeStream[] ByProduct(Purpose ofStation, Purpose ofProduct)
        {
            var usual = open(own.Service, ofStation, number);
            TimeStream Of(int product) =>
                own.ProductServices.ElementAtOrDefault(product) is { } law && law != own.Service
                    ? open(law, ofProduct, product << ProductShift | number)
                    : usual;
            return [.. Enumerable.Range(0, Math.Max(1, products)).Select(Of)];
        }

        (Number, Limits, Rework, Scrap) = (number, own.Limits, new Chance(own.Rework), new Chance(own.Scrap));
        Services = ByProduct(Purpose.Service, Purpose.ProductService);
        Reworks = own.Rework > 0 ? ByProduct(Purpose.ReworkTime, Purpose.ProductRework) : [];
        ReworkWords = own.Rework > 0 ? open(null, Purpose.Rework, number) : null;
        ScrapWords = own.Scrap > 0 ? open(null, Purpose.Scrap, number) : null;
        Setup = own.Setup is null ? null : open(own.Setup, Purpose.Setup, number);
    }

    /// <summary>Where arrivals come from.</summary>
    public PlantStation()
        : base(0, 0, 1, []) => (Number, Services, Reworks) = (-1, [], []);

    public void Empty()
    {
        Coming.Clear();
        ComingProducts.Clear();
        Finished.Clear();
        FinishedTags.Clear();
        (Jobs, Waiting, InService, Starts, Scrapped, LastMove) = (default, default, 0, 0, 0, 0);
    }

    /// <summary>Call this after setting what its links hold.</summary>
    public void CountLinks() =>
        (Lacking, Full) = (Inputs.Count(link => link.Ready < Batch), Outputs.Count(link => link.Taken >= link.Places));

    public void Write(RecordWriter writer)
    {
        Coming.Write(writer);
        ComingProducts.Write(writer);
        Finished.Write(writer);
        FinishedTags.Write(writer);
        writer.Put("jobs", Jobs.Count);
        writer.Put("waiting", Waiting.Count);
        writer.Put("in_service", InService);
        writer.Put("starts", Starts);
        writer.Put("last_move", LastMove);
    }

    public void Restore(RecordReader reader, long now)
    {
        Coming.Restore(reader);
        ComingProducts.Restore(reader);
        Finished.Restore(reader);
        FinishedTags.Restore(reader);
        (Jobs, Waiting) = (new Level(reader.Int("jobs"), now), new Level(reader.Int("waiting"), now));
        (InService, Starts, LastMove) = (reader.Int("in_service"), reader.Long("starts"), reader.Long("last_move"));
        CountLinks();
    }
}
