using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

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

    /// <summary>Zero if a finished task is always one good job, which stays on its server until it leaves for another station.</summary>
    public int IsIntricate;

    /// <summary>The last station's outputs end with the exit.</summary>
    public Feeder[] Inputs = [],
        Outputs = [];

    /// <summary>One of each, so that most stations need no loop. The input is that of the route, if there is one.</summary>
    public Feeder Input,
        Output;

    /// <summary>The input at which its jobs are counted; null if none queues here, so that one counts only from its start.</summary>
    public Feeder? Queue;

    /// <summary>The ways back for the carriers of a job that is scrapped here.</summary>
    public Feeder[] Returns = [];

    /// <summary>The products at the first input, in the order of starting.</summary>
    public JobQueue ComingProducts = new();

    /// <summary>In the order of leaving: each finished job's time of entry, and its product and server.</summary>
    public JobQueue Finished = new(),
        FinishedTags = new();

    /// <summary>The jobs that have started, and those that have left or been scrapped.</summary>
    public Tally Started,
        Gone;

    /// <summary>The jobs that are being worked on.</summary>
    public int InService;

    /// <summary>The slot of its timer, which is set only while a free server waits for a conveyor.</summary>
    public int Timer;

    /// <summary>As the sums were last added, the jobs that had started; and since then, those that were scrapped.</summary>
    public long StartsCounted,
        Scrapped;

    /// <summary>When a task last ended here, or a job last left.</summary>
    public long LastMove;

    /// <summary>All ones if its jobs bring the time at which they entered, and otherwise zero.</summary>
    public long IsFedFromRoute;

    /// <summary>The second is whether it has several inputs or outputs.</summary>
    public bool IsOnRoute,
        IsJunction,
        IsStirred;

    public PlantStation(Station own, int number, int firstSlot, int products, StreamSource open)
        : base(firstSlot, own.Servers, own.Batch, Mode.Of(own.Failures, number, open))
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
        Input = Output = Feeder.Endless(this);
    }

    /// <summary>Where arrivals come from, or where finished jobs go.</summary>
    public PlantStation()
        : base(0, 0, 1, []) => (Number, Services, Reworks, Input, Output) = (-1, [], [], NoLink, NoLink);

    /// <summary>All that are here, waiting or not.</summary>
    public long Jobs => (Queue?.Sent ?? Started).Count - Gone.Count;

    private Feeder NoLink => new(this, this, 0, 0);

    /// <summary>Whether every output has room.</summary>
    [MethodImpl(Jit.Inline)]
    public bool HasRoom()
    {
        if (!IsJunction)
            return Output.RoomAfterOne >= 0;
        long room = 0;
        foreach (var output in Outputs)
            room |= output.RoomAfterOne;
        return room >= 0;
    }

    /// <summary>Whether every input has the ticket of this number ready.</summary>
    [MethodImpl(Jit.Inline)]
    public bool HasKit(long number, long now)
    {
        if (!IsJunction)
            return Input.Offers(number, now) >= 0;
        long offers = 0;
        foreach (var input in Inputs)
            offers |= input.Offers(number, now);
        return offers >= 0;
    }

    public void Empty()
    {
        ComingProducts.Clear();
        Finished.Clear();
        FinishedTags.Clear();
        (Started, Gone, InService, StartsCounted, Scrapped, LastMove) = (default, default, 0, 0, 0, 0);
    }

    public void Write(RecordWriter writer)
    {
        ComingProducts.Write(writer);
        Finished.Write(writer);
        FinishedTags.Write(writer);
        writer.Put("started", Started.Count);
        writer.Put("gone", Gone.Count);
        writer.Put("in_service", InService);
        writer.Put("starts_counted", StartsCounted);
        writer.Put("last_move", LastMove);
    }

    public void Restore(RecordReader reader)
    {
        ComingProducts.Restore(reader);
        Finished.Restore(reader);
        FinishedTags.Restore(reader);
        (Started.Count, Gone.Count) = (reader.Long("started"), reader.Long("gone"));
        (InService, StartsCounted, LastMove) = (reader.Int("in_service"), reader.Long("starts_counted"), reader.Long("last_move"));
    }
}
