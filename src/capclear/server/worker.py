"""`python -m capclear.server.worker AUCTION`: run one auction's job. The clock starts this."""

import logging
import sys

import django


def main(auction_id: int) -> int:
    django.setup()
    from capclear.server import jobs
    from capclear.server.models import Auction
    from capclear.server.store import Refused

    try:
        jobs.run(Auction.objects.get(pk=auction_id))
    except Refused:
        # Another process finished first, or the auction was cancelled meanwhile.
        return 0
    except Exception as error:
        logging.getLogger("capclear.server").exception("The job for auction %s failed.", auction_id)
        Auction.objects.filter(pk=auction_id).update(problem=f"{type(error).__name__}: {error}"[:500])
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1])))
